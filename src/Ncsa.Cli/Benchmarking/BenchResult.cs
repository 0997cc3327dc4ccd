namespace Ncsa.Cli.Benchmarking;

/// <summary>What is measured of one receiver on one workload.</summary>
internal sealed record BenchResult(Workload Workload, Intake Intake, int Threads = 1, WindowMode Mode = WindowMode.Plain)
{
    /// <summary>From arrays to packets. Where slots are added first and then decoded, the adding is its part.</summary>
    public Timings Receptions { get; } = new();

    /// <summary>The decode alone, of a frame that has long held its slots. Null if slots are decoded as they come.</summary>
    public Timings? Decodes { get; init; }

    /// <summary>A new decoder's first frame: growing its buffers, and compiling whatever the process has not run yet.</summary>
    public double FirstSeconds { get; set; }

    public (double Copy, double Scatter) FloorSeconds { get; set; }

    /// <summary>In all timed runs together.</summary>
    public long AllocatedBytes { get; set; }

    public long WorkingBytes { get; set; }

    /// <summary>The mean over the frames, rounded down.</summary>
    public long Recovered { get; set; }

    public bool Verified { get; set; } = true;

    public double Gigabytes => Recovered / 1e9 * Workload.PacketBytes;

    public Report Describe(BenchSettings settings)
    {
        (Timings decodes, ReportFormat format) = (Decodes ?? Receptions, settings.Format);
        (double whole, double adding, double alone) = (Receptions.Median, Receptions.PartOfMedian, decodes.Median);
        return Workload.Describe("Workload")
            .Add("threads", "Threads", Threads)
            .Add("kernel", "Kernel", settings.Kernel.Name)
            .Add("intake", "Intake", Intake.Name)
            .Add("mode", "Mode", Values.Name(Mode))
            .AddTime("receiveSeconds", "Arrays to packets", whole, format)
            .AddTime("receiveP99Seconds", "p99", Receptions.Quantile(0.99), format)
            .Add("receiveUsersPerSecond", "Users/s", Recovered / whole, "0,,.0 'M'")
            .Add("receiveGigabytesPerSecond", "GB/s", Gigabytes / whole, "F2")
            .AddTime("addSeconds", "Adding", adding, format)
            .AddTime("receiveDecodeSeconds", "Decoding", whole - adding, format)
            .AddTime("seconds", "Decode alone", alone, format)
            .Add("receiveRatio", "Whole ÷ alone", whole / alone, "F2")
            .Add("p99Seconds", null, decodes.Quantile(0.99))
            .Add("firstSeconds", null, FirstSeconds)
            .AddTime("copySeconds", "Copy", FloorSeconds.Copy, format)
            .AddTime("scatterSeconds", "Scatter", FloorSeconds.Scatter, format)
            .Add("copyRatio", null, alone / FloorSeconds.Copy)
            .Add("usersPerSecond", null, Recovered / alone)
            .Add("gigabytesPerSecond", null, Gigabytes / alone)
            .Add("workingBytes", null, WorkingBytes)
            .Add("runs", null, decodes.Count)
            .Add("workingBytesPerUser", null, (double)WorkingBytes / Workload.Users)
            .Add("allocatedBytes", "Allocated", decodes.PerRun(AllocatedBytes))
            .Add("recovered", "Recovered", Recovered, "N0")
            .Add("verified", "Verified", Verified);
    }
}
