using Ncsa.Analysis;

namespace Ncsa.Cli;

/// <summary>The designs for one physical layer, in order of λ.</summary>
internal sealed record RateCurve(string Phy, IReadOnlyList<DegreeDesign> Designs)
{
    public DegreeDesign? Best => Designs.Where(design => design.IsFeasible).MaxBy(design => design.Rate);
}

/// <summary>The figures of <c>analyze</c> and <c>optimize</c>.</summary>
internal static class AnalysisFigures
{
    private const int Samples = 500, MostStairs = 2000;

    /// <summary>f(x) over the diagonal, and the staircase that the iteration climbs between them.</summary>
    public static Figure Trajectory(DensityEvolution evolution, double load, int? iterations)
    {
        Func<double, double> map = evolution.IterationMap(load);
        List<PlotPoint> stairs = [new(0, 0)];
        for (int done = 0; done < Math.Min(iterations ?? MostStairs, MostStairs) && stairs[^1].X is var known; done++)
        {
            double next = map(known);
            if (next - known < 1e-6)
                break;
            stairs.AddRange(new PlotPoint(known, next), new PlotPoint(next, next));
        }

        PlotAxis before = new("x, the share of copies known before an iteration", Min: 0, Max: 1);
        return new(before, new("The share known after it", Min: 0, Max: 1.02),
        [
            new("the iterations", stairs, PlotStyle.Thin) { Colour = 1 },
            new("f(x), one iteration", Sample(0, 1, map), PlotStyle.Solid) { Colour = 0 },
            new("no progress", [new(0, 0), new(1, 1)], PlotStyle.Dotted) { Colour = PlotSeries.Black },
        ]);
    }

    public static Figure Throughput(DensityEvolution evolution, double first, double last, int? iterations) =>
        new(new(Wording.Load), new(Wording.Throughput, Min: 0),
        [
            new(
                iterations is int count ? $"batched BP, {Wording.Count(count, "iteration")}" : "batched BP",
                Sample(first, last, load => load * evolution.Recovered(load, iterations)),
                PlotStyle.Solid),
            Bound(Sample(first, last, evolution.Bound)),
        ]);

    public static Figure Coupled(CoupledEvolution coupled, DensityEvolution framed, double first, double last) =>
        new(new(Wording.Load), new(Wording.Throughput, Min: 0),
        [
            new("no frames, endless span", Sample(first, last, load => load * (1 - coupled.LossRate(load))), PlotStyle.Solid),
            new("endless frames", Sample(first, last, load => load * framed.Recovered(load)), PlotStyle.Dashed),
            Bound(Sample(first, last, framed.Bound)),
        ]);

    /// <summary>Each layer's rate and bound, with a marker on the best design of each <paramref name="marked"/> curve.</summary>
    public static Figure Rates(RateCurve[] curves, RateCurve[] marked, OptimizerOptions options)
    {
        List<PlotSeries> series = [];
        foreach (var (colour, curve) in curves.Index())
        {
            var rates = curve.Designs.Select(design => new PlotPoint(design.Lambda, design.Rate ?? double.NaN));
            series.Add(new(Wording.Layer(curve.Phy), rates, PlotStyle.Solid) { Colour = colour });
            if (marked[colour].Best is { IsFeasible: true } best)
                series.Add(new(null, [new(best.Lambda, best.Rate.Value)], PlotStyle.Highlight) { Colour = colour });
        }

        // A layer and its printed form have the same bound, which is then drawn once.
        PlotPoint[][] bounds = [.. curves.Select(curve =>
            curve.Designs.Select(design => new PlotPoint(design.Lambda, design.Bound)).ToArray())];
        if (bounds.All(bounds[0].SequenceEqual))
        {
            series.Add(Bound(bounds[0]));
        }
        else
        {
            foreach (var (colour, curve) in curves.Index())
                series.Add(new($"bound for {Path.GetFileName(curve.Phy)}", bounds[colour], PlotStyle.Dotted) { Colour = colour });
        }

        return new(new("λ, the mean number of users in a slot"), new("Best rate R* (packets per slot)", Min: 0), series)
        {
            Title = (curves is [var only] ? $"{Wording.Layer(only.Phy)}, endless" : "Endless")
                + $" frames, the best degrees up to {options.MaxDegree}, η = {options.Eta}, ε = {options.Epsilon}"
                + (options.MeanDegree is double mean ? $", mean degree up to {mean}" : ""),
        };
    }

    private static PlotSeries Bound(IEnumerable<PlotPoint> points) =>
        new(Wording.Bound, points, PlotStyle.Dotted) { Colour = PlotSeries.Black };

    public static IEnumerable<PlotPoint> Sample(double first, double last, Func<double, double> function) => Enumerable
        .Range(0, Samples + 1).Select(index => double.Lerp(first, last, (double)index / Samples))
        .Select(x => new PlotPoint(x, function(x)));
}
