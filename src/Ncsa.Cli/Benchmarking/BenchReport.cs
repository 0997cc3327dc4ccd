using Ncsa.Model;

namespace Ncsa.Cli.Benchmarking;

/// <summary>The shared columns and the figures of <c>ncsa bench</c>. Only the table gives times a unit.</summary>
internal static class BenchReport
{
    /// <summary>Starts a row with what was timed.</summary>
    public static Report Describe(this Workload workload, string title) => new Report()
        .Add("workload", title, workload.Name)
        .Add("users", "Users", workload.Users, "N0")
        .Add("packetBytes", "Bytes", workload.PacketBytes, "N0");

    public static Report AddTime(this Report report, string key, string label, double time, ReportFormat form) => time switch
    {
        _ when form != ReportFormat.Table => report.Add(key, label, time),
        < 1e-6 => report.Add(key, label, time * 1e9, "0 'ns'"),
        < 1e-3 => report.Add(key, label, time * 1e6, "0.0 'µs'"),
        < 10 => report.Add(key, label, time * 1e3, "0.0 'ms'"),
        _ => report.Add(key, label, time, "0.0 's'"),
    };

    public static Figure TimeAgainstUsers(IEnumerable<BenchResult> results) => new(
        new("Users in a frame, K", Logarithmic: true),
        new("Time per user (ns)", Min: 0),
        Curves(results, result => new(result.Workload.Users, result.Receptions.Median * 1e9 / result.Workload.Users)))
    {
        Title = Caption(results, workload => $"{workload.PacketBytes}-byte packets"),
    };

    public static Figure ThroughputAgainstLength(IEnumerable<BenchResult> results) => new(
        new("Packet length (bytes)", Logarithmic: true),
        new("Recovered packets (GB/s)", Min: 0),
        Curves(results, result => new(result.Workload.PacketBytes, result.Gigabytes / result.Receptions.Median)))
    {
        Title = Caption(results, workload => Wording.Count(workload.Users, "user")),
    };

    /// <summary>What all curves have in common. The workloads' names stand for the rest.</summary>
    private static string Caption(IEnumerable<BenchResult> results, Func<Workload, string> size)
    {
        string? Shared(Func<Workload, string> describe) =>
            results.Select(result => describe(result.Workload)).Distinct().ToArray() is [var only] ? only : null;
        return Wording.List(
            "Arrays to packets",
            Shared(workload => Wording.Layer(workload.Phy)),
            Shared(workload => Wording.Degrees(DegreeDistribution.Parse(workload.Degrees))),
            Shared(size));
    }

    private static PlotSeries[] Curves(IEnumerable<BenchResult> results, Func<BenchResult, PlotPoint> point) =>
    [
        .. from result in results
           group result by (result.Workload.Name, result.Threads, result.Intake, result.Mode) into curve
           select new PlotSeries(
               $"{curve.Key.Name}, {curve.Key.Threads} {(curve.Key.Threads == 1 ? "thread" : "threads")}"
                   + (curve.Key.Intake == Intake.Batch ? "" : $", {curve.Key.Intake.Name}")
                   + (curve.Key.Mode == WindowMode.Plain ? "" : $", {Values.Name(curve.Key.Mode)}"),
               curve.Select(point).OrderBy(each => each.X)),
    ];
}
