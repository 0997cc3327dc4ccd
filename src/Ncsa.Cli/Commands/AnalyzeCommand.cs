using System.CommandLine;
using Ncsa.Analysis;
using Ncsa.Cli.Designing;
using Ncsa.Model;

namespace Ncsa.Cli.Commands;

internal sealed class AnalyzeCommand : ToolCommand
{
    private readonly Option<string> _phy = AnalysisOptions.Phy("P");
    private readonly Option<DegreeDistribution?> _degrees = CommonOptions.Degrees();
    private readonly Option<decimal[]?> _load =
        CommonOptions.Sweep("--load", "R", "Users a slot; by default, up past the threshold.", min: 0);
    private readonly Option<int?> _slots = AnalysisOptions.Slots("Also predict the error floor in frames of this size.");
    private readonly Option<bool> _coupled =
        CommonOptions.Flag("--coupled", "Analyse frame-asynchronous traffic, as its span grows, in place of frames.");

    private readonly Option<int?> _iterations = CommonOptions.Iterations();
    private readonly Option<double> _eta = AnalysisOptions.Eta();
    private readonly LayerOptions _layers = new();
    private readonly FieldOptions _field = new("the layer's own");
    private readonly PlotOptions _plot = new("the trajectory at one load, throughput against load, or with --slots the floor");
    private readonly Option<ReportFormat> _format = CommonOptions.Format();

    public AnalyzeCommand()
        : base("analyze", "Predict what batched belief propagation recovers: its threshold, and its error floor.")
    {
        _degrees.Required = true;
        Option[] options =
        [
            _phy, _degrees, _load, _slots, _coupled, _iterations, _eta, .. _layers.All, _field.Order, _field.Polynomial,
            .. _plot.All, _format,
        ];
        foreach (Option option in options)
            Add(option);
    }

    public override IReadOnlyList<Example> Examples =>
    [
        new("Find the threshold of an IRSA distribution", "ncsa analyze --phy xor --degrees \"0.5x^2+0.28x^3+0.22x^8\""),
        new("Predict the error floor at 200 slots", "ncsa analyze --phy xor --degrees x^3 --slots 200 --load 0.1:0.1:0.7"),
        new("Find the load that traffic without frames sustains", "ncsa analyze --phy pnc:10 --degrees x^3 --coupled"),
        new("Find what compute-and-forward carries at 20 dB", "ncsa analyze --phy cf:20:3 --degrees x^2 --eta 0.9"),
        new("See what five iterations recover", "ncsa analyze --phy pnc:10 --degrees x^3 --load 1:0.1:1.8 --iterations 5"),
        new("Draw the iteration's way to the top", "ncsa analyze --phy pnc:10 --degrees x^3 --load 1.55 --plot trajectory.png"),
    ];

    public override int Run(ParseResult arguments, Terminal terminal)
    {
        if (new Option[] { _slots, _coupled, _iterations }.Where(arguments.Has).ToArray() is [var one, var other, ..])
            throw new UsageException($"{one.Name} and {other.Name} ask for different analyses. Give one of them.");

        SlotResponse layer = _layers.ReadResponse(arguments.GetRequiredValue(_phy), _field.Get(arguments), arguments, terminal);
        DegreeDistribution degrees = arguments.GetDegrees(_degrees, terminal);
        (double eta, int? iterations) = (arguments.GetValue(_eta), arguments.GetValue(_iterations));
        using PlotFile? plot = _plot.Open(arguments, terminal);

        var evolution = new DensityEvolution(layer, degrees);
        CoupledEvolution? coupled = arguments.GetValue(_coupled) ? new(layer, degrees) : null;
        FloorTable? floor = arguments.GetValue(_slots) is int slots ? new(layer, degrees, slots) : null;
        double Loss(double load) => coupled?.LossRate(load) ?? evolution.LossRate(load, iterations);

        double ThresholdOf(SlotResponse response) => coupled is null
            ? new DensityEvolution(response, degrees).Threshold(eta)
            : new CoupledEvolution(response, degrees).Threshold(eta);
        double threshold = ThresholdOf(layer);
        if (threshold == 0)
            terminal.Notice($"The threshold is 0: at no load does the iteration get as far as η = {eta}. See --eta.");

        decimal[] loads = arguments.GetValue(_load) is [_, ..] given ? given : LoadsAround(threshold);
        double erasure = arguments.GetValue(_layers.Erasure);
        var report = new Report()
            .Add("phy", "Physical layer", layer.Name)
            .Add("erasure", erasure > 0 ? "Erasure" : null, erasure)
            .Add("retries", layer.Layer?.Snr is null ? null : "Retries", layer.Layer?.Retries == true)
            .Add("degrees", "Degrees", degrees.ToString())
            .Add("meanDegree", "Mean degree", degrees.Mean, "G6")
            .Add("iterations", iterations is null ? null : "Iterations", iterations)
            .Add("eta", null, eta)
            .Add("threshold", $"{(coupled is null ? "Threshold" : "Coupled threshold")} at eta {eta}", threshold, "G6");
        if (layer.SamplingError > 0)
        {
            report.Add("thresholdError", "Its sampling error", threshold - ThresholdOf(layer.OneErrorWorse()), "G2")
                .Add("samplingError", "Sampling error of Γ", layer.SamplingError, "G2");
        }
        if (coupled is not null)
            report.Add("frameThreshold", "Threshold in frames", evolution.Threshold(eta), "G6");
        if (floor is not null)
            report.Add("slots", "Slots", floor.Slots);
        report.AddTable("points", loads, load =>
        {
            Report point = Describe(load, load == 0 ? 0 : Loss((double)load), evolution, degrees);
            return floor?.AddTo(point, load) ?? point;
        });
        floor?.Warn(terminal);

        // One load makes no curve.
        decimal[] range = loads.Length > 1 ? loads : [.. LoadsAround(threshold).Append(loads[0]).Order()];
        var (first, last) = ((double)range[0], (double)range[^1]);
        string caption = Wording.List(
            Wording.Layer(layer.Name), layer.Layer is { Snr: not null, Retries: false } ? "no retries" : null,
            erasure > 0 ? $"erasure {erasure}" : null, Wording.Degrees(degrees));
        Figure Draw() => (floor, coupled, loads) switch
        {
            (not null, _, _) => floor.Draw(first, last, Loss, caption),
            (_, not null, _) => AnalysisFigures.Coupled(coupled, evolution, first, last) with { Title = caption },
            (_, _, [var only]) => AnalysisFigures.Trajectory(evolution, (double)only, iterations) with
            {
                Title = $"{caption}, endless frames at load {only}",
            },
            _ => AnalysisFigures.Throughput(evolution, first, last, iterations) with { Title = $"{caption}, endless frames" },
        };

        plot?.Save(Draw());
        report.Print(terminal, arguments.GetValue(_format));
        return ExitCode.Success;
    }

    private static Report Describe(decimal load, double lossRate, DensityEvolution evolution, DegreeDistribution degrees) =>
        new Report()
            .Add("load", "Load", load, $"F{load.Scale}")
            .Add("lambda", "Lambda", (double)load * degrees.Mean, "F4")
            .Add("recovered", "Recovered", 1 - lossRate, "F7")
            .Add("lossRate", "Loss rate", lossRate, "0.000e+00")
            .Add("throughput", "Throughput", (double)load * (1 - lossRate), "F4")
            .Add("bound", "Bound", evolution.Bound((double)load), "F4");

    /// <summary>Ten to twenty round loads that reach a fifth past the threshold.</summary>
    private static decimal[] LoadsAround(double threshold)
    {
        const int MostLoads = 20;
        decimal end = threshold > 0 ? 1.2m * (decimal)threshold : 1;
        decimal unit = (decimal)Math.Pow(10, Math.Floor(Math.Log10((double)end)) - 1);
        decimal step = unit * (end <= MostLoads * unit ? 1 : end <= 2 * MostLoads * unit ? 2 : 5);
        return [.. Enumerable.Range(1, (int)Math.Ceiling(end / step)).Select(index => index * step)];
    }
}
