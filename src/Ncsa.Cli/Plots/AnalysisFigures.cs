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

        return new(new("x, known before an iteration", Min: 0, Max: 1), new("Known after it", Min: 0, Max: 1.02),
        [
            new("Iterations", stairs, PlotStyle.Thin) { Colour = 1 },
            new("f(x)", Sample(0, 1, map), PlotStyle.Solid) { Colour = 0 },
            new("x", [new(0, 0), new(1, 1)], PlotStyle.Dotted) { Colour = PlotSeries.Black },
        ]);
    }

    public static Figure Throughput(DensityEvolution evolution, double first, double last, int? iterations) =>
        new(new("Load R (users per slot)"), new("Packets per slot", Min: 0),
        [
            new(
                iterations is int count ? $"Batched BP, {count} {Plural.Of(count, "iteration")}" : "Batched BP",
                Sample(first, last, load => load * evolution.Recovered(load, iterations)),
                PlotStyle.Solid),
            new("Bound U(λ)", Sample(first, last, evolution.Bound), PlotStyle.Dashed) { Colour = PlotSeries.Black },
        ]);

    /// <summary>Each layer's rate and bound, with a marker on the best design of each <paramref name="marked"/> curve.</summary>
    public static Figure Rates(RateCurve[] curves, RateCurve[] marked, OptimizerOptions options)
    {
        List<PlotSeries> series = [];
        foreach (var (colour, curve) in curves.Index())
        {
            var rates = curve.Designs.Select(design => new PlotPoint(design.Lambda, design.Rate ?? double.NaN));
            series.Add(new($"R*, {curve.Phy}", rates, PlotStyle.Solid) { Colour = colour });
            if (marked[colour].Best is { IsFeasible: true } best)
                series.Add(new(null, [new(best.Lambda, best.Rate.Value)]) { Colour = colour });
        }

        // A layer and its printed form have the same bound, which is then drawn once.
        PlotPoint[][] bounds = [.. curves.Select(curve =>
            curve.Designs.Select(design => new PlotPoint(design.Lambda, design.Bound)).ToArray())];
        if (bounds.All(bounds[0].SequenceEqual))
        {
            series.Add(new("Bound U(λ)", bounds[0], PlotStyle.Dashed) { Colour = PlotSeries.Black });
        }
        else
        {
            foreach (var (colour, curve) in curves.Index())
                series.Add(new($"U, {curve.Phy}", bounds[colour], PlotStyle.Dashed) { Colour = colour });
        }

        return new(new("Mean slot degree λ"), new("Packets per slot", Min: 0), series)
        {
            Title = $"η = {options.Eta}, ε = {options.Epsilon}, degrees up to {options.MaxDegree}",
        };
    }

    private static IEnumerable<PlotPoint> Sample(double first, double last, Func<double, double> function) => Enumerable
        .Range(0, Samples + 1).Select(index => double.Lerp(first, last, (double)index / Samples))
        .Select(x => new PlotPoint(x, function(x)));
}
