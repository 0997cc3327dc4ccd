using System.CommandLine;
using Ncsa.Analysis;
using Ncsa.Model;

namespace Ncsa.Cli.Commands;

internal sealed class AnalyzeCommand : ToolCommand
{
    private readonly Option<string> _phy = AnalysisOptions.Phy("P");
    private readonly Option<DegreeDistribution?> _degrees = CommonOptions.Degrees();
    private readonly Option<decimal[]?> _load =
        CommonOptions.Sweep("--load", "R", "Users a slot; by default, up past the threshold.");
    private readonly Option<int?> _iterations = CommonOptions.Iterations();
    private readonly Option<double> _eta = AnalysisOptions.Eta();
    private readonly FieldOptions _field = new("the layer's own");
    private readonly Option<string?> _plot = PlotFile.Option("the trajectory at one load, or throughput against load");
    private readonly Option<ReportFormat> _format = CommonOptions.Format();

    public AnalyzeCommand()
        : base("analyze", "Predict what batched belief propagation recovers in very large frames, and its threshold.")
    {
        _degrees.Required = true;
        Option[] options = [_phy, _degrees, _load, _iterations, _eta, _field.Order, _field.Polynomial, _plot, _format];
        foreach (Option option in options)
            Add(option);
    }

    public override IReadOnlyList<Example> Examples =>
    [
        new("Find the threshold of an IRSA distribution", "ncsa analyze --phy xor --degrees \"0.5x^2+0.28x^3+0.22x^8\""),
        new("See what five iterations recover", "ncsa analyze --phy pnc:10 --degrees x^3 --load 1:0.1:1.8 --iterations 5"),
        new("Draw the iteration's way to the top", "ncsa analyze --phy pnc:10 --degrees x^3 --load 1.55 --plot trajectory.png"),
    ];

    public override int Run(ParseResult arguments, Terminal terminal)
    {
        var slots = SlotResponse.Parse(arguments.GetRequiredValue(_phy), _field.Get(arguments));
        DegreeDistribution degrees = arguments.GetDegrees(_degrees, terminal);
        (double eta, int? iterations) = (arguments.GetValue(_eta), arguments.GetValue(_iterations));
        using PlotFile? plot = PlotFile.Open(arguments.GetValue(_plot), terminal);

        var evolution = new DensityEvolution(slots, degrees);
        double threshold = evolution.Threshold(eta);
        if (threshold == 0)
            terminal.Notice($"The threshold is 0: at no load does the iteration get as far as η = {eta}. See --eta.");

        decimal[] loads = arguments.GetValue(_load) is [_, ..] given ? given : LoadsAround(threshold);
        var report = new Report()
            .Add("phy", "Physical layer", slots.Name)
            .Add("degrees", "Degrees", degrees.ToString())
            .Add("meanDegree", "Mean degree", degrees.Mean, "G6")
            .Add("iterations", iterations is null ? null : "Iterations", iterations)
            .Add("eta", null, eta)
            .Add("threshold", $"Threshold at eta {eta}", threshold, "G6")
            .AddTable("points", loads, load => Describe(load, evolution, degrees, iterations));

        string title = $"{slots.Name}, Λ = {Superscripts.Raise(degrees.ToString())}";
        plot?.Save(loads is [var only]
            ? AnalysisFigures.Trajectory(evolution, (double)only, iterations) with { Title = $"R = {only}, {title}" }
            : AnalysisFigures.Throughput(evolution, (double)loads[0], (double)loads[^1], iterations) with { Title = title });
        report.Print(terminal, arguments.GetValue(_format));
        return ExitCode.Success;
    }

    private static Report Describe(decimal load, DensityEvolution evolution, DegreeDistribution degrees, int? iterations)
    {
        double lossRate = evolution.LossRate((double)load, iterations);
        return new Report()
            .Add("load", "Load", load, $"F{load.Scale}")
            .Add("lambda", "Lambda", (double)load * degrees.Mean, "F4")
            .Add("recovered", "Recovered", 1 - lossRate, "F7")
            .Add("lossRate", "Loss rate", lossRate, "0.000e+00")
            .Add("throughput", "Throughput", (double)load * (1 - lossRate), "F4")
            .Add("bound", "Bound", evolution.Bound((double)load), "F4");
    }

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
