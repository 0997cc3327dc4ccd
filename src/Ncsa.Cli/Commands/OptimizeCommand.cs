using System.CommandLine;
using Ncsa.Analysis;

namespace Ncsa.Cli.Commands;

internal sealed class OptimizeCommand : ToolCommand
{
    private readonly Option<string> _phy = AnalysisOptions.Phy("P,...", " Several are solved side by side.");
    private readonly Option<decimal[]?> _lambda =
        CommonOptions.Sweep("--lambda", "X", "λ: the mean number of users in a slot; by default, the best.");

    private readonly Option<double> _eta = AnalysisOptions.Eta();
    private readonly Option<double> _epsilon = new ValueOption<double>(
        "--epsilon", "X", "ε: the least relative gain of each iteration.", text => (double)Values.Number(text), "0.001");

    private readonly Option<int> _maxDegree = new ValueOption<int>(
        "--max-degree", "D", "The most copies that a user may send.", text => Values.Integer(text, 1), "30");

    private readonly FieldOptions _field = new("the layer's own");
    private readonly Option<int> _threads = CommonOptions.Threads("all");
    private readonly Option<string?> _plot = PlotFile.Option("the rate and its bound against λ");
    private readonly Option<ReportFormat> _format = CommonOptions.Format();

    public OptimizeCommand()
        : base("optimize", "Find the degree distribution that carries the most packets a slot.")
    {
        Option[] options = [_phy, _lambda, _eta, _epsilon, _maxDegree, _field.Order, _field.Polynomial, _threads, _plot, _format];
        foreach (Option option in options)
            Add(option);
    }

    public override IReadOnlyList<Example> Examples =>
    [
        new("Design the best distribution for a physical layer", "ncsa optimize --phy pnc:10"),
        new("Design IRSA with at most eight copies", "ncsa optimize --phy xor --max-degree 8"),
        new("Draw the paper's figure", "ncsa optimize --phy pnc:10,pnc-printed:10 --lambda 0.1:0.1:10 --plot rates.svg"),
    ];

    public override int Run(ParseResult arguments, Terminal terminal)
    {
        var options = new OptimizerOptions
        {
            Eta = arguments.GetValue(_eta),
            Epsilon = arguments.GetValue(_epsilon),
            MaxDegree = arguments.GetValue(_maxDegree),
            Threads = arguments.GetValue(_threads),
        };
        string phy = arguments.GetRequiredValue(_phy);
        SlotResponse[] layers = [.. (File.Exists(phy) ? [phy] : Values.List(phy, name => name))
            .Select(name => SlotResponse.Parse(name, _field.Get(arguments)))];
        DegreeOptimizer[] optimizers = [.. layers.Select(layer => new DegreeOptimizer(layer, options))];
        double[] lambdas = [.. arguments.GetValue(_lambda)!.Select(lambda => (double)lambda)];
        using PlotFile? plot = PlotFile.Open(arguments.GetValue(_plot), terminal);

        RateCurve[] curves =
            [.. layers.Zip(optimizers, (layer, optimizer) => new RateCurve(layer.Name, Solve(optimizer, lambdas)))];
        foreach (RateCurve curve in curves.Where(curve => curve.Best is null))
        {
            terminal.Notice($"No distribution is feasible for {curve.Phy} at {(lambdas is [] ? "any" : "the given")} λ. "
                + "Try a higher --max-degree, or a lower --eta or --epsilon.");
        }

        // One point makes no curve, so it is drawn on a sweep of everything feasible.
        plot?.Save(AnalysisFigures.Rates(lambdas is [_, _, ..] ? curves : SweepAll(layers, optimizers), marked: curves, options));
        Describe(curves, options).Print(terminal, arguments.GetValue(_format));
        return ExitCode.Success;
    }

    private static IReadOnlyList<DegreeDesign> Solve(DegreeOptimizer optimizer, double[] lambdas) =>
        lambdas is not [] ? optimizer.Optimize(lambdas) : optimizer.FindBest() is { } best ? [best] : [];

    private static RateCurve[] SweepAll(SlotResponse[] layers, DegreeOptimizer[] optimizers)
    {
        const int Samples = 120;
        double end = 1.05 * optimizers.Max(optimizer => optimizer.LargestFeasibleLambda());
        double[] lambdas = [.. Enumerable.Range(1, Samples).Select(index => (end > 0 ? end : 10) * index / Samples)];
        return [.. layers.Zip(optimizers, (layer, optimizer) => new RateCurve(layer.Name, optimizer.Optimize(lambdas)))];
    }

    private static Report Describe(RateCurve[] curves, OptimizerOptions options)
    {
        Report Point(RateCurve curve, DegreeDesign design) => new Report()
            .Add("phy", curves.Length > 1 ? "Layer" : null, curve.Phy)
            .Add("lambda", "Lambda", design.Lambda, "G6")
            .Add("designRate", "Load R", design.DesignRate, "F4")
            .Add("rate", "Rate R*", design.Rate, "F4")
            .Add("bound", "Bound", design.Bound, "F4")
            .Add("degrees", "Degrees", design.Degrees?.ToString(), absent: "infeasible");

        Report[] points = [.. curves.SelectMany(curve => curve.Designs, Point)];
        Report? best = curves.MaxBy(curve => curve.Best?.Rate) is { Best: { } top } winner ? Point(winner, top) : null;
        return new Report()
            .Add("eta", null, options.Eta)
            .Add("epsilon", null, options.Epsilon)
            .Add("maxDegree", null, options.MaxDegree)
            .AddTable("points", points, point => point)
            .Add("best", points.Length == 1 ? null : "Best", best, absent: "none");
    }
}
