using Ncsa.Model;

namespace Ncsa.Cli.Benchmarking;

/// <summary>The tables and figures of <c>ncsa bench</c>. JSON and CSV give seconds; the table gives them with a unit.</summary>
internal static class BenchReport
{
    public static Report Describe(
        IReadOnlyList<BenchResult> results, IReadOnlyList<StreamBenchmark> streams, IReadOnlyList<CallBenchmark> calls,
        ReportFormat format)
    {
        Report report = new Report().AddTable("results", results, result => Describe(result, format));
        if (streams.Count > 0)
            report.AddTable("streaming", streams, result => Describe(result, format));
        if (calls.Count > 0)
            report.AddTable("windowCalls", calls, result => Describe(result, format));
        return report;
    }

    public static Figure TimeAgainstUsers(IEnumerable<BenchResult> results) => new(
        new("Users in a frame, K", Logarithmic: true),
        new("Time per user (ns)", Min: 0),
        Curves(results, result => new(result.Workload.Users, result.ReceiveSeconds * 1e9 / result.Workload.Users)))
    {
        Title = Caption(results, workload => $"{workload.PacketBytes}-byte packets"),
    };

    public static Figure ThroughputAgainstLength(IEnumerable<BenchResult> results) => new(
        new("Packet length (bytes)", Logarithmic: true),
        new("Recovered packets (GB/s)", Min: 0),
        Curves(results, result => new(result.Workload.PacketBytes, result.Gigabytes / result.ReceiveSeconds)))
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
           group result by (result.Workload.Name, result.Options.Threads, result.Intake) into curve
           select new PlotSeries(
               $"{curve.Key.Name}, {curve.Key.Threads} {(curve.Key.Threads == 1 ? "thread" : "threads")}"
                   + (curve.Key.Intake == Intake.Batch ? "" : $", {curve.Key.Intake.Name}"),
               curve.Select(point).OrderBy(each => each.X)),
    ];

    private static Report Describe(BenchResult result, ReportFormat format) => new Report()
        .Add("workload", "Workload", result.Workload.Name)
        .Add("users", "Users", result.Workload.Users, "N0")
        .Add("packetBytes", "Bytes", result.Workload.PacketBytes, "N0")
        .Add("threads", "Threads", result.Options.Threads)
        .Add("kernel", "Kernel", result.Kernel)
        .Add("intake", "Intake", result.Intake.Name)
        .AddTime("receiveSeconds", "Arrays to packets", result.ReceiveSeconds, format)
        .AddTime("receiveP99Seconds", "p99", result.ReceiveP99Seconds, format)
        .Add("receiveUsersPerSecond", "Users/s", result.Recovered / result.ReceiveSeconds, "0,,.0 'M'")
        .Add("receiveGigabytesPerSecond", "GB/s", result.Gigabytes / result.ReceiveSeconds, "F2")
        .AddTime("addSeconds", "Adding", result.AddSeconds, format)
        .AddTime("seconds", "Decode alone", result.Seconds, format)
        .Add("receiveRatio", "Whole ÷ decode", result.ReceiveSeconds / result.Seconds, "F2")
        .Add("p99Seconds", null, result.P99Seconds)
        .Add("firstSeconds", null, result.FirstSeconds)
        .AddTime("copySeconds", "Copy", result.CopySeconds, format)
        .AddTime("scatterSeconds", "Scatter", result.ScatterSeconds, format)
        .Add("copyRatio", null, result.Seconds / result.CopySeconds)
        .Add("usersPerSecond", null, result.Recovered / result.Seconds)
        .Add("gigabytesPerSecond", null, result.Gigabytes / result.Seconds)
        .Add("workingBytes", null, result.WorkingBytes)
        .Add("runs", null, result.Runs)
        .Add("workingBytesPerUser", null, (double)result.WorkingBytes / result.Workload.Users)
        .Add("allocatedBytes", "Allocated", result.AllocatedBytes)
        .Add("recovered", "Recovered", result.Recovered, "N0")
        .Add("verified", "Verified", result.Verified);

    private static Report Describe(StreamBenchmark result, ReportFormat format) => new Report()
        .Add("workload", "Streaming", result.Workload.Name)
        .Add("users", "Users", result.Workload.Users, "N0")
        .Add("packetBytes", "Bytes", result.Workload.PacketBytes, "N0")
        .AddTime("seconds", "Frame", result.Seconds, format)
        .Add("frameDecoderRatio", "÷ frame decoder", result.Seconds / result.DecodeSeconds, "F2")
        .Add("filledFrameDecoderRatio", "÷ filling and decoding", result.Seconds / result.FillAndDecodeSeconds, "F2")
        .AddTime("medianSlotSeconds", "Slot: median", result.MedianSlotSeconds, format)
        .AddTime("p99SlotSeconds", "p99", result.P99SlotSeconds, format)
        .AddTime("maxSlotSeconds", "Maximum", result.MaxSlotSeconds, format)
        .Add("allocatedBytes", "Allocated", result.AllocatedBytes)
        .Add("verified", "Verified", result.Verified);

    private static Report Describe(CallBenchmark result, ReportFormat format) => new Report()
        .Add("workload", "Window", result.Workload.Name)
        .Add("users", "Users", result.Workload.Users, "N0")
        .Add("packetBytes", "Bytes", result.Workload.PacketBytes, "N0")
        .Add("maxPacketsPerCall", "Cap", result.MaxPacketsPerCall, absent: "none")
        .Add("calls", "Calls", result.Calls.Count, "N0")
        .AddTime("medianCallSeconds", "Call: median", result.Calls.Median, format)
        .AddTime("p99CallSeconds", "p99", result.Calls.Quantile(0.99), format)
        .AddTime("maxCallSeconds", "Maximum", result.Calls.Quantile(1), format)
        .Add("mostPackets", "Most packets", result.MostPackets, "N0")
        .Add("recovered", "Recovered", result.Recovered, "N0")
        .Add("verified", "Verified", result.Verified);

    private static Report AddTime(this Report report, string key, string label, double time, ReportFormat form) => time switch
    {
        _ when form != ReportFormat.Table => report.Add(key, label, time),
        < 1e-6 => report.Add(key, label, time * 1e9, "0 'ns'"),
        < 1e-3 => report.Add(key, label, time * 1e6, "0.0 'µs'"),
        < 10 => report.Add(key, label, time * 1e3, "0.0 'ms'"),
        _ => report.Add(key, label, time, "0.0 's'"),
    };
}
