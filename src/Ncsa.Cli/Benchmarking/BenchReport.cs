namespace Ncsa.Cli.Benchmarking;

/// <summary>The tables and figures of <c>ncsa bench</c>. JSON and CSV give seconds; the table gives them with a unit.</summary>
internal static class BenchReport
{
    public static Report Describe(
        IReadOnlyList<FrameBenchmark> results, IReadOnlyList<StreamBenchmark> streams, ReportFormat format)
    {
        Report report = new Report().AddTable("results", results, result => Describe(result, format));
        return streams.Count == 0 ? report : report.AddTable("streaming", streams, result => Describe(result, format));
    }

    public static Figure TimeAgainstUsers(IEnumerable<FrameBenchmark> results) => new(
        new("Users in a frame, K", Logarithmic: true),
        new("Time per user (ns)", Min: 0),
        Curves(results, result => new(result.Workload.Users, result.Seconds * 1e9 / result.Workload.Users)));

    public static Figure ThroughputAgainstLength(IEnumerable<FrameBenchmark> results) => new(
        new("Packet length (bytes)", Logarithmic: true),
        new("Recovered packets (GB/s)", Min: 0),
        Curves(results, result => new(result.Workload.PacketBytes, result.GigabytesPerSecond)));

    private static PlotSeries[] Curves(IEnumerable<FrameBenchmark> results, Func<FrameBenchmark, PlotPoint> point) =>
    [
        .. from result in results
           group result by (result.Workload.Name, result.Options.Threads) into curve
           select new PlotSeries(
               $"{curve.Key.Name}, {curve.Key.Threads} {(curve.Key.Threads == 1 ? "thread" : "threads")}",
               curve.Select(point).OrderBy(each => each.X)),
    ];

    private static Report Describe(FrameBenchmark result, ReportFormat format) => new Report()
        .Add("workload", "Workload", result.Workload.Name)
        .Add("users", "Users", result.Workload.Users, "N0")
        .Add("packetBytes", "Bytes", result.Workload.PacketBytes, "N0")
        .Add("threads", "Threads", result.Options.Threads)
        .Add("kernel", "Kernel", result.Kernel)
        .AddTime("seconds", "Time", result.Seconds, format)
        .AddTime("p99Seconds", "p99", result.P99Seconds, format)
        .AddTime("firstSeconds", "First", result.FirstSeconds, format)
        .Add("copySeconds", null, result.CopySeconds)
        .Add("copyRatio", "÷ copy", result.Seconds / result.CopySeconds, "F1")
        .Add("usersPerSecond", "Users/s", result.UsersPerSecond, "0,,.0 'M'")
        .Add("gigabytesPerSecond", "GB/s", result.GigabytesPerSecond, "F2")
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

    private static Report AddTime(this Report report, string key, string label, double seconds, ReportFormat form) => seconds switch
    {
        _ when form != ReportFormat.Table => report.Add(key, label, seconds),
        < 1e-6 => report.Add(key, label, seconds * 1e9, "0 'ns'"),
        < 1e-3 => report.Add(key, label, seconds * 1e6, "0.0 'µs'"),
        _ => report.Add(key, label, seconds * 1e3, "0.0 'ms'"),
    };
}
