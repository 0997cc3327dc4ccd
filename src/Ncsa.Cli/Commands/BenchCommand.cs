using System.CommandLine;
using Ncsa.Cli.Benchmarking;
using Ncsa.Decode;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Cli.Commands;

internal sealed class BenchCommand : ToolCommand
{
    private readonly Option<Workload[]> _workloads = new ValueOption<Workload[]>(
        "--workload", "NAME,...", $"Any of {Workload.Names}, or all.",
        text => Values.IsAll(text) ? [.. Workload.All] : Values.List(text, Workload.Named), "all");

    private readonly Option<int[]> _threads = new ValueOption<int[]>(
        "--threads", "N,...", "Threads within a frame, or 'all' for one on each core. A list compares them.",
        text => Values.List(text, CommonOptions.ThreadCount), "1");

    private readonly Option<Intake[]> _intakes = new ValueOption<Intake[]>(
        "--intake", "WAY,...", $"How slots reach the decoder: any of {Intake.Names}. A list compares them.",
        text => Values.List(text, Intake.Named), "batch");

    private readonly Option<long[]?> _users = new ValueOption<long[]?>(
        "--users", "K,...", "Users in a frame, or in all for endless, in place of the workload's.",
        text => Values.List(text, each => Values.Long(each, 1, AsynchronousTraffic.MaxSlots)));

    private readonly Option<int[]?> _packetBytes = new ValueOption<int[]?>(
        "--packet-bytes", "T,...", "Packet lengths, in place of the workload's.",
        text => Values.List(text, each => Values.Integer(each, 1, Limits.MaxPacketBytes)));

    private readonly Option<decimal> _seconds = new ValueOption<decimal>(
        "--seconds", "S", "How long to repeat each measurement, beyond the few runs that a median needs.",
        text => Values.Positive(text, 3600), "1");

    private readonly Option<bool> _stream = CommonOptions.Flag(
        "--stream", "Also time the streaming decoder slot by slot, and for endless each call with and without a cap.");

    private readonly Option<Kernel?> _kernel = CommonOptions.Kernel();
    private readonly Option<ulong> _seed = CommonOptions.Seed();
    private readonly PlotOptions _plot = new("time per user against --users, or throughput against --packet-bytes");
    private readonly Option<ReportFormat> _format = CommonOptions.Format();

    public BenchCommand()
        : base("bench", "Time standard workloads from plain arrays to packets, and check every packet against the one sent.")
    {
        Option[] options =
            [_workloads, _intakes, _threads, _kernel, _users, _packetBytes, _stream, _seconds, _seed, .. _plot.All, _format];
        Array.ForEach(options, Add);
    }

    public override IReadOnlyList<Example> Examples =>
    [
        new("Decode a million users", "ncsa bench --workload million"),
        new("Compare batches with single slots", "ncsa bench --workload million --intake batch,slot"),
        new("What it costs not to be told who sent", "ncsa bench --workload cell --intake batch-ids,anonymous"),
        new("Compare one thread with two", "ncsa bench --workload million,million-long --threads 1,2"),
        new("Latency of the streaming decoder", "ncsa bench --workload cell --stream"),
        new("A window's speed and its worst call", "ncsa bench --workload endless --users 1e6 --stream"),
        new("Draw how time grows with the frame", "ncsa bench --workload million --users 100,10000,1000000 --plot scaling.png"),
    ];

    public override int Run(ParseResult arguments, Terminal terminal)
    {
        long[] users = arguments.GetValue(_users) ?? [];
        int[] packetBytes = arguments.GetValue(_packetBytes) ?? [];
        Workload[] workloads =
        [
            .. from named in arguments.GetRequiredValue(_workloads)
               from count in users.DefaultIfEmpty(named.Users)
               from length in packetBytes.DefaultIfEmpty(named.PacketBytes)
               select named with { Users = count, PacketBytes = length },
        ];
        Intake[] intakes = arguments.GetRequiredValue(_intakes);
        if (intakes.Contains(Intake.Anonymous))
            workloads = ThoseForTags(workloads, terminal);

        // An anonymous receiver brings its own frames, which take as much as three more decoders.
        int decoders = (arguments.GetRequiredValue(_threads).Length * intakes.Length) + (3 * intakes.Count(each => each.IsAnonymous));
        Array.ForEach(workloads, workload => CheckFits(workload, decoders));
        if (arguments.Has(_plot.Path) && (users.Length > 1) == (packetBytes.Length > 1))
            throw new UsageException("--plot needs a list of values for either --users or --packet-bytes.");
        if (arguments.GetValue(_stream) && arguments.GetValue(_format) == ReportFormat.Csv)
            throw new UsageException("--stream gives a second table, which CSV cannot hold. Use --format json.");
        using PlotFile? plot = _plot.Open(arguments, terminal);

        List<BenchResult> results = [];
        List<StreamBenchmark> streams = [];
        List<CallBenchmark> calls = [];
        foreach (Workload workload in workloads)
        {
            terminal.Say($"Timing {workload.Name}: {workload.Users:N0} {Plural.Of(workload.Users, "user")}, "
                + $"{workload.PacketBytes:N0}-byte packets");
            if (workload.IsEndless)
                MeasureWindow(workload, arguments, results, calls);
            else
                MeasureFrames(workload, arguments, results, streams);

            // The next workload needs the room that this one's packets took.
            GC.Collect();
        }

        ReportFormat format = arguments.GetValue(_format);
        BenchReport.Describe(results, streams, calls, format).Print(terminal, format);
        plot?.Save(users.Length > 1 ? BenchReport.TimeAgainstUsers(results) : BenchReport.ThroughputAgainstLength(results));
        if (results.All(each => each.Verified) && streams.All(each => each.Verified) && calls.All(each => each.Verified))
            return ExitCode.Success;
        terminal.Say("ncsa: a recovered packet differs from the one sent.");
        return ExitCode.Contradiction;
    }

    private static Workload[] ThoseForTags(Workload[] workloads, Terminal terminal)
    {
        Workload[] binary = Array.FindAll(workloads, workload => workload.Field == 2);
        string others = string.Join(", ", workloads.Except(binary).Select(workload => workload.Name).Distinct());
        if (binary.Length == 0)
            throw new UsageException($"--intake anonymous works over GF(2), and {others} is not.");
        if (binary.Length < workloads.Length)
            terminal.Notice($"--intake anonymous works over GF(2), so {others} is left out.");
        return binary;
    }

    private static void CheckFits(Workload workload, int decoders)
    {
        if (!workload.IsEndless)
            _ = workload.ToTraffic();
        TrafficMemory.Check(
            workload.Bytes(decoders),
            $"Workload '{workload.Name}' needs",
            "Choose another --workload, or fewer --users or --packet-bytes.");
    }

    private void MeasureWindow(Workload workload, ParseResult arguments, List<BenchResult> results, List<CallBenchmark> calls)
    {
        var (kernel, seed) = (arguments.GetValue(_kernel), arguments.GetValue(_seed));
        var intakes = arguments.GetRequiredValue(_intakes).Select(each => each.IsAnonymous ? each : Intake.BatchIds);
        foreach (Intake intake in intakes.Distinct())
            results.Add(EndlessBenchmark.Run(workload, kernel, intake, seed, (double)arguments.GetValue(_seconds)));
        if (arguments.GetValue(_stream))
            calls.AddRange(CallBenchmark.Caps.Select(cap => CallBenchmark.Run(workload, cap, kernel, seed)));
    }

    private void MeasureFrames(Workload workload, ParseResult arguments, List<BenchResult> results, List<StreamBenchmark> streams)
    {
        double seconds = (double)arguments.GetValue(_seconds);
        var options = new DecoderOptions { Kind = workload.Decoder, Kernel = arguments.GetValue(_kernel) };
        using var frames = new WorkloadFrames(workload, arguments.GetValue(_seed));
        var receivers =
            from intake in arguments.GetRequiredValue(_intakes)
            from threads in intake.IsAnonymous ? [1] : arguments.GetRequiredValue(_threads)
            select (options with { Threads = threads }, intake);
        results.AddRange(FrameBenchmark.Run(frames, receivers, arguments.GetValue(_seed), seconds));
        if (arguments.GetValue(_stream))
            streams.Add(StreamBenchmark.Run(frames, options, seconds));
    }
}
