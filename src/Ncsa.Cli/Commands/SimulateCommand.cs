using System.CommandLine;
using Ncsa.Analysis;
using Ncsa.Decode;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Cli.Commands;

internal sealed class SimulateCommand : ToolCommand
{
    // How long one load has the threads before the next takes its turn, and so how often progress can be shown and saved.
    private const double TurnSeconds = 0.25;

    private readonly TrafficOptions _traffic = new(sweepsLoad: true, takesSpan: true);

    private readonly SweepOption _sweep = new();

    private readonly Option<int?> _window = new ValueOption<int?>(
        "--window", "W", "With --span, how many slots the decoder keeps. Default: five spans.",
        text => Values.Integer(text, 1, Limits.MaxWindow));

    private readonly Option<DecoderKind[]> _decoders = CommonOptions.Decoders();
    private readonly Option<int?> _iterations = CommonOptions.Iterations();
    private readonly StopOptions _stop = new();
    private readonly Option<Shard?> _shard = ShardOption.Create();

    private readonly Option<string?> _output =
        CommonOptions.File("--output", "Keep the results in this file. A rerun resumes it, or adds points and frames to it.");

    private readonly Option<bool> _restart = CommonOptions.Flag("--restart", "Replace the --output file, and do not resume.");

    private readonly Option<decimal> _saveSeconds = new ValueOption<decimal>(
        "--save-seconds", "T", "How often to save to --output, in case the run is killed.", text => Values.Positive(text), "30");

    private readonly Option<int> _listFailures = new ValueOption<int>(
        "--list-failures", "N", "How many failing frames to name for each load and decoder.",
        text => Values.Integer(text, 0, SimulationPlan.ListedFailureLimit), "10");

    private readonly PlotOptions _plot = new("loss against load, or against what is swept");
    private readonly Option<ReportFormat> _format = CommonOptions.Format();
    private readonly Option<int> _threads = CommonOptions.Threads("all");
    private readonly Option<Kernel?> _kernel = CommonOptions.Kernel();

    public SimulateCommand()
        : base("simulate", "Measure loss rates by running the decoders on random frames.")
    {
        _traffic.AddTo(this);
        Option[] options =
        [
            _sweep.Option, _window, _decoders, _iterations, .. _stop.All, _shard, _output, _restart, _saveSeconds,
            _listFailures, .. _plot.All, _format, _threads, _kernel,
        ];
        foreach (Option option in options)
            Add(option);
    }

    public override IReadOnlyList<Example> Examples =>
    [
        new("Loss against load for two decoders",
            "ncsa simulate --phy pnc:10 --degrees x^3 --users 200 --load 1:0.1:2 --decoder peeling,batched --plot loss.png"),
        new("Loss against the frame's size", "ncsa simulate --phy xor --degrees x^3 --load 0.7 --sweep slots=100,200,400,800"),
        new("Loss and delay of traffic without frames",
            "ncsa simulate --phy pnc:10 --degrees x^3 --load 1.5:0.1:1.8 --slots 1e5 --span 1000 --max-frames 10"),
        new("A long run, which resumes if it is stopped and started again",
            "ncsa simulate --phy xor --degrees x^4 --slots 200 --load 0.3 --poisson --max-frames 1e9 --output run.json"),
        new("The first of four machines' shares, for 'ncsa merge'",
            "ncsa simulate --phy xor --degrees x^4 --slots 200 --load 0.3 --max-frames 1e8 --shard 0/4 --output shard-0.json"),
    ];

    public override int Run(ParseResult arguments, Terminal terminal)
    {
        SimulationPlan plan = Plan(arguments, terminal);
        int threads = ThreadsThatFit(plan, arguments.GetValue(_threads));
        if (threads < arguments.GetValue(_threads))
            terminal.Notice($"Using {threads} {Plural.Of(threads, "thread")}: memory has no room for more frames of this size.");

        using var simulator = new Simulator(plan, threads, arguments.GetValue(_kernel));
        _traffic.CheckOutputs(arguments, _output, _plot.Path);
        using PlotFile? plot = _plot.Open(arguments, terminal);
        Checkpoint? checkpoint = arguments.GetValue(_output) is { } path
            ? Checkpoint.Open(path, simulator, arguments.GetValue(_restart), (double)arguments.GetValue(_saveSeconds), terminal)
            : null;
        if (checkpoint is null && plan.Shard.Count > 1)
            terminal.Notice($"Shard {plan.Shard} has no --output, so there will be nothing to merge.");

        using var interruption = new Interruption();
        int loads = plan.Traffic.Count + plan.AsynchronousTraffic.Count;
        RunInTurns(simulator, loads, _stop.GetSeconds(arguments), checkpoint, terminal, interruption.Token);
        SimulationResult result = simulator.Result;
        try
        {
            checkpoint?.Save();
            if (!simulator.IsFinished)
            {
                terminal.Say((interruption.ExitCode != 0 ? "Interrupted. " : "The time is up. ")
                    + (checkpoint is null ? "With --output, a rerun would resume." : "Run the same command again to resume."));
            }
            plot?.Save(RunFigure.OfLoss(result, terminal));
        }
        finally
        {
            // A full disk must not cost the results as well.
            SimulationReport.Print(result, terminal, arguments.GetValue(_format));
        }
        return simulator.IsFinished ? ExitCode.Success : interruption.ExitCode;
    }

    private static int ThreadsThatFit(SimulationPlan plan, int threads) => plan.Traffic.Count > 0
        ? TrafficMemory.ThreadsThatFit(plan.Traffic, plan.Decoders.Count, threads, TrafficMemory.Available)
        : TrafficMemory.ThreadsThatFit(
            plan.AsynchronousTraffic.Select(traffic => (traffic, plan.WindowFor(traffic))), threads, TrafficMemory.Available);

    private static void RunInTurns(
        Simulator simulator, int loads, double seconds, Checkpoint? checkpoint, Terminal terminal, CancellationToken cancellation)
    {
        // Under a short time limit, turns are short enough for every load to get several.
        var turn = TimeSpan.FromSeconds(Math.Min(TurnSeconds, seconds / (4 * loads)));
        using var progress = new ProgressDisplay(terminal, simulator, seconds);
        try
        {
            while (simulator.Advance(turn, cancellation) && !cancellation.IsCancellationRequested && progress.Seconds < seconds)
            {
                checkpoint?.SaveIfDue();
                progress.Update();
            }
        }
        catch (Exception error)
        {
            checkpoint?.TrySave();
            if (error is FrameTooLargeException)
                throw new UsageException($"{error.Message} --decoder inactivation recovers the same users.", error);
            throw;
        }
        progress.Finish();
    }

    private SimulationPlan Plan(ParseResult arguments, Terminal terminal)
    {
        bool hasSpan = _traffic.HasSpan(arguments);
        if (!hasSpan && arguments.Has(_window))
            throw new UsageException("--window is for frame-asynchronous traffic, and needs --span.");
        SweepGrid sweep = _sweep.Get(arguments);
        Traffic[] frames = hasSpan ? [] : _traffic.Get(arguments, terminal, sweep.Slots);
        AsynchronousTraffic[] runs = hasSpan ? _traffic.GetAsynchronous(arguments, terminal, sweep.Slots) : [];
        int users = Math.Max(hasSpan ? (int)runs.Max(run => run.Load * run.Slots) : frames.Max(frame => frame.Users), 1);
        string? resumed = arguments.GetValue(_restart) ? null : arguments.GetValue(_output);
        return new()
        {
            Traffic = sweep.Over(frames),
            AsynchronousTraffic = sweep.Over(runs),
            Sweeps = sweep.Settings,
            Window = arguments.GetValue(_window),
            Decoders = arguments.GetValue(_decoders)!,
            MaxIterations = arguments.GetValue(_iterations),
            Seed = _traffic.GetSeed(arguments),
            MaxFrames = _stop.GetFrames(arguments, users),
            MaxFrameErrors = _stop.GetErrors(arguments),
            ListedFailures = arguments.GetValue(_listFailures),
            Shard = arguments.GetValue(_shard) ?? ShardOption.FromSlurm(Environment.GetEnvironmentVariable, resumed, terminal),
        };
    }
}
