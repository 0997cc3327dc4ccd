using Ncsa.Analysis;

namespace Ncsa.Cli.Designing;

/// <summary><c>optimize</c> for very large frames: the linear program, for each layer and λ.</summary>
internal static class ThresholdDesign
{
    /// <param name="layers">The layers to solve for.</param>
    /// <param name="options">The constraints.</param>
    /// <param name="lambdas">The mean slot degrees, or none for the best.</param>
    /// <param name="plot">Where the figure goes, if anywhere.</param>
    /// <param name="terminal">For notices.</param>
    public static Report Run(SlotResponse[] layers, OptimizerOptions options, double[] lambdas, PlotFile? plot, Terminal terminal)
    {
        DegreeOptimizer[] optimizers = [.. layers.Select(layer => new DegreeOptimizer(layer, options))];
        RateCurve[] curves =
            [.. layers.Zip(optimizers, (layer, optimizer) => new RateCurve(layer.Name, Solve(optimizer, lambdas)))];
        foreach (var (layer, curve) in layers.Zip(curves))
        {
            if (curve.Best is null)
            {
                string fault = $"No distribution{(options.MeanDegree is { } mean ? $" with a mean degree up to {mean}" : "")} is "
                    + $"feasible for {curve.Phy} at {(lambdas is [] ? "any" : "the given")} λ. Try a higher "
                    + $"{(options.MeanDegree is null ? "" : "--mean-degree or ")}--max-degree, or a lower --eta or --epsilon.";
                if (options.MeanDegree is not null && curves.All(each => each.Best is null))
                    throw new UsageException(fault);
                terminal.Notice(fault);
            }
            else if (LossyRival.Find(layer, options, lambdas, curve.Best.Rate!.Value) is { } rival)
            {
                terminal.Notice($"η = {options.Eta} binds for {curve.Phy}: sending "
                    + $"{(rival.Degree == 1 ? "one copy" : $"{rival.Degree} copies")} at load {rival.Load:G3} delivers "
                    + $"{rival.Throughput:G3} packets a slot against {curve.Best.Rate:G3}, but loses {100 * rival.LossRate:G2}% "
                    + "of users. Lower --eta to accept more loss, or name your target with --slots and --loss.");
            }
        }

        // One point makes no curve, so it is drawn on a sweep of everything feasible.
        plot?.Save(AnalysisFigures.Rates(lambdas is [_, _, ..] ? curves : SweepAll(layers, optimizers), marked: curves, options));
        return Describe(curves, options);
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
            .Add("meanDegree", options.MeanDegree is null ? null : "Mean degree", design.Degrees?.Mean, "F4")
            .Add("degrees", "Degrees", design.Degrees?.ToString(), absent: "infeasible");

        Report[] points = [.. curves.SelectMany(curve => curve.Designs, Point)];
        Report? best = curves.MaxBy(curve => curve.Best?.Rate) is { Best: { } top } winner ? Point(winner, top) : null;
        return new Report()
            .Add("eta", null, options.Eta)
            .Add("epsilon", null, options.Epsilon)
            .Add("maxDegree", null, options.MaxDegree)
            .Add("maxMeanDegree", null, options.MeanDegree)
            .AddTable("points", points, point => point)
            .Add("best", points.Length == 1 ? null : "Best", best, absent: "none");
    }
}
