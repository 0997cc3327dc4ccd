using System.CommandLine;
using Ncsa.Analysis;
using Ncsa.Cli.Designing;

namespace Ncsa.Cli.Commands;

internal sealed class OptimizeCommand : ToolCommand
{
    private readonly Option<string> _phy = AnalysisOptions.Phy("P,...", " Several are solved side by side.");
    private readonly Option<decimal[]?> _lambda =
        CommonOptions.Sweep("--lambda", "X", "λ: the mean number of users in a slot; by default, the best.");

    private readonly Option<double> _eta = AnalysisOptions.Eta();
    private readonly Option<double?> _epsilon = new ValueOption<double?>(
        "--epsilon", "X", "ε: the least relative gain of each iteration. Default: 0, but with --lambda the paper's 0.001.",
        text => (double)Values.Number(text));

    private readonly Option<int> _maxDegree = new ValueOption<int>(
        "--max-degree", "D", "The most copies that a user may send.", text => Values.Integer(text, 1), "30");

    private readonly Option<double?> _meanDegree = new ValueOption<double?>(
        "--mean-degree", "D", "The most copies that users may send on average.", text => (double)Values.Number(text));

    private readonly Option<int?> _slots = AnalysisOptions.Slots("With --loss: design for frames of this size, by simulation.");
    private readonly Option<double?> _loss = new ValueOption<double?>(
        "--loss", "L", "The largest share of users that may be lost, such as 1e-3.", text => (double)Values.Positive(text, 0.5m));

    private readonly Option<double> _effort = new ValueOption<double>(
        "--effort", "X", "Scales the frames that --loss simulates. 1 is about a minute on two cores.",
        text => (double)Values.Positive(text), "1");

    private readonly Option<TimeSpan?> _maxSeconds = new ValueOption<TimeSpan?>(
        "--max-seconds", "T", "Cut the search of --loss short at this time.",
        text => TimeSpan.FromSeconds((double)Math.Max(Values.Positive(text, 1e9m), 1e-3m)));

    private readonly Option<ulong> _seed = CommonOptions.Seed();
    private readonly LayerOptions _layers = new();
    private readonly FieldOptions _field = new("the layer's own");
    private readonly Option<int> _threads = CommonOptions.Threads("all");
    private readonly PlotOptions _plot = new("the rate and its bound against λ, or with --loss the design's loss against load");
    private readonly Option<ReportFormat> _format = CommonOptions.Format();

    public OptimizeCommand()
        : base("optimize", "Find the degree distribution that carries the most, in very large frames or at your size and loss.")
    {
        Option[] options =
        [
            _phy, _maxDegree, _meanDegree, .. ForThreshold, .. ForTarget, .. _layers.All, _field.Order, _field.Polynomial,
            _threads, .. _plot.All, _format,
        ];
        foreach (Option option in options)
            Add(option);
    }

    public override IReadOnlyList<Example> Examples =>
    [
        new("Design the best distribution for a physical layer", "ncsa optimize --phy pnc:10"),
        new("Design for frames of 200 slots that lose one user in 1,000", "ncsa optimize --phy xor --slots 200 --loss 1e-3"),
        new("Design IRSA with at most eight copies", "ncsa optimize --phy xor --max-degree 8"),
        new("Design for three copies on average", "ncsa optimize --phy xor --mean-degree 3"),
        new("Draw the paper's figure", "ncsa optimize --phy pnc:10,pnc-printed:10 --lambda 0.1:0.1:10 --plot rates.svg"),
    ];

    private Option[] ForThreshold => [_lambda, _eta, _epsilon];

    private Option[] ForTarget => [_slots, _loss, _effort, _maxSeconds, _seed];

    public override int Run(ParseResult arguments, Terminal terminal)
    {
        FrameTarget? target = ReadTarget(arguments);
        string phy = arguments.GetRequiredValue(_phy);
        SlotResponse[] layers = [.. (File.Exists(phy) ? [phy] : Values.List(phy, name => name))
            .Select(name => _layers.ReadResponse(name, _field.Get(arguments), arguments, terminal))];
        double[] lambdas = [.. arguments.GetValue(_lambda)!.Select(lambda => (double)lambda)];
        using PlotFile? plot = _plot.Open(arguments, terminal);

        Report report = target is null
            ? ThresholdDesign.Run(layers, ReadConstraints(arguments), lambdas, plot, terminal)
            : TargetDesign.Run(layers, target, plot, terminal);
        report.Print(terminal, arguments.GetValue(_format));
        return ExitCode.Success;
    }

    private OptimizerOptions ReadConstraints(ParseResult arguments) => new()
    {
        Eta = arguments.GetValue(_eta),

        // Any ε costs rate, which published designs do not pay. At a given λ, the program is the paper's.
        Epsilon = arguments.GetValue(_epsilon) ?? (arguments.Has(_lambda) ? new OptimizerOptions().Epsilon : 0),
        MaxDegree = arguments.GetValue(_maxDegree),
        MeanDegree = arguments.GetValue(_meanDegree),
        Threads = arguments.GetValue(_threads),
    };

    private FrameTarget? ReadTarget(ParseResult arguments)
    {
        if (Array.Find(ForTarget, arguments.Has) is not { } given)
            return null;
        if (arguments.GetValue(_slots) is not int slots || arguments.GetValue(_loss) is not double loss)
            throw new UsageException($"{given.Name} is for a design at one frame size, which needs both --slots and --loss.");
        if (Array.Find(ForThreshold, arguments.Has) is { } other)
            throw new UsageException($"{other.Name} is for very large frames, not for a design with --slots and --loss.");

        return new()
        {
            Slots = slots,
            LossRate = loss,
            MaxDegree = arguments.GetValue(_maxDegree),
            MeanDegree = arguments.GetValue(_meanDegree),
            Seed = arguments.GetValue(_seed),
            Effort = arguments.GetValue(_effort),
            TimeLimit = arguments.GetValue(_maxSeconds),
            Threads = arguments.GetValue(_threads),
        };
    }
}
