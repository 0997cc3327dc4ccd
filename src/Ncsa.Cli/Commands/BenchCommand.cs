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

    private readonly Option<WindowMode[]> _modes = new ValueOption<WindowMode[]>(
        "--mode", "MODE,...", "What the window of endless also does: plain, retries (reported, not sent) or verify.",
        text => Values.List(text, Values.Choice<WindowMode>), "plain");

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
        Option[] options = [_workloads, _intakes, _modes, _threads, _kernel, _users, _packetBytes, _stream, _seconds, _seed];
        Array.ForEach([.. options, .. _plot.All, _format], Add);
    }

    public override IReadOnlyList<Example> Examples =>
    [
        new("Decode a million users", "ncsa bench --workload million"),
        new("Compare batches with single slots", "ncsa bench --workload million --intake batch,slot"),
        new("What it costs not to be told who sent", "ncsa bench --workload cell --intake batch-ids,anonymous"),
        new("Compare one thread with two", "ncsa bench --workload million,million-long --threads 1,2"),
        new("Latency of the streaming decoder", "ncsa bench --workload cell --stream"),
        new("A window's speed and its worst call", "ncsa bench --workload endless --users 1e6 --stream"),
        new("What retries and verifying cost a window", "ncsa bench --workload endless --users 1e6 --mode plain,retries,verify"),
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
        int decoders = intakes.Sum(each => arguments.GetRequiredValue(_threads).Length + (each.IsAnonymous ? 3 : 0));
        Array.ForEach(workloads, workload => CheckFits(workload, decoders));
        if (arguments.Has(_plot.Path) && (users.Length > 1) == (packetBytes.Length > 1))
            throw new UsageException("--plot needs a list of values for either --users or --packet-bytes.");
        if (arguments.GetValue(_stream) && arguments.GetValue(_format) == ReportFormat.Csv)
            throw new UsageException("--stream gives a second table, which CSV cannot hold. Use --format json.");
        if (arguments.Has(_modes) && !(workloads.Any(each => each.IsEndless) && intakes.Any(each => !each.IsAnonymous)))
            throw new UsageException("--mode applies to the workload 'endless', with an intake other than anonymous.");
        using PlotFile? plot = _plot.Open(arguments, terminal);

        var settings = new BenchSettings(
            arguments.GetValue(_kernel) ?? Kernel.Best, arguments.GetValue(_seed), (double)arguments.GetValue(_seconds),
            arguments.GetValue(_format));
        List<BenchResult> results = [];
        List<(Report Row, bool Verified)> streams = [], calls = [];
        foreach (Workload workload in workloads)
        {
            terminal.Say($"Timing {workload.Name}: {workload.Users:N0} {Plural.Of(workload.Users, "user")}, "
                + $"{workload.PacketBytes:N0}-byte packets");
            if (workload.IsEndless)
                results.AddRange(MeasureWindow(workload, arguments, settings, calls));
            else
                results.AddRange(MeasureFrames(workload, arguments, settings, streams));

            // The next workload needs the room that this one's packets took.
            GC.Collect();
        }

        Report report = new Report().AddTable("results", results, result => result.Describe(settings));
        if (streams.Count > 0)
            report.AddTable("streaming", streams, each => each.Row);
        if (calls.Count > 0)
            report.AddTable("windowCalls", calls, each => each.Row);
        report.Print(terminal, settings.Format);
        plot?.Save(users.Length > 1 ? BenchReport.TimeAgainstUsers(results) : BenchReport.ThroughputAgainstLength(results));
        if (results.All(each => each.Verified) && streams.Concat(calls).All(each => each.Verified))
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

    private BenchResult[] MeasureWindow(
        Workload workload, ParseResult arguments, BenchSettings settings, List<(Report, bool)> calls)
    {
        var ways =
            from intake in arguments.GetRequiredValue(_intakes)
            from mode in arguments.GetRequiredValue(_modes)
            select intake.IsAnonymous ? (intake, WindowMode.Plain) : (Intake.BatchIds, mode);
        BenchResult[] results = EndlessBenchmark.Run(workload, ways.Distinct(), settings);
        if (arguments.GetValue(_stream))
            calls.AddRange(CallBenchmark.Caps.Select(cap => CallBenchmark.Run(workload, cap, settings)));
        return results;
    }

    private BenchResult[] MeasureFrames(
        Workload workload, ParseResult arguments, BenchSettings settings, List<(Report, bool)> streams)
    {
        using var frames = new WorkloadFrames(workload, settings.Seed);
        var ways =
            from intake in arguments.GetRequiredValue(_intakes)
            from threads in intake.IsAnonymous ? [1] : arguments.GetRequiredValue(_threads)
            select (intake, threads);
        BenchResult[] results = FrameBenchmark.Run(frames, ways, settings);
        if (arguments.GetValue(_stream))
            streams.Add(StreamBenchmark.Run(frames, settings));
        return results;
    }
}
