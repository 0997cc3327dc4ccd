using Ncsa.Analysis;
using Ncsa.Decode;

namespace Ncsa.Cli;

/// <summary>
/// Loss against load: a curve with intervals for each decoder, and what the analysis predicts for endless frames.
/// </summary>
internal static class LossFigure
{
    private const int PredictionSteps = 400;

    public static Figure Of(SimulationResult result, Terminal terminal)
    {
        SimulationPoint[] points = [.. result.Points.Where(point => point.Users > 0)];
        List<PlotSeries> series = [.. points.GroupBy(point => point.Decoder).Select(curve =>
            new PlotSeries(Values.Name(curve.Key), curve.Select(Measured)) { Colour = (int)curve.Key })];

        // A prediction can fall without end, so the measurements alone decide how far down the axis goes.
        double lowest = points.Select(point => point.LossRate)
            .Select(loss => loss.Value > 0 ? Math.Max(loss.Low, loss.Value / 3) : loss.High).Append(0.1).Min();
        double floor = Math.Pow(10, Math.Floor(Math.Log10(lowest / 2)));
        try
        {
            series.AddRange(Predictions(result, floor));
        }
        catch (Exception error) when (error is NotSupportedException or ArgumentException)
        {
            terminal.Notice($"The plot has no asymptotic prediction. {Failure.Describe(error)}");
        }

        return new(new("Load R (users per slot)"), new("Packet loss rate", Logarithmic: true, Min: floor, Max: 1.5), series);
    }

    private static PlotPoint Measured(SimulationPoint point) =>
        new(point.Load, point.LossRate.Value, point.LossRate.Low, point.LossRate.High);

    private static IEnumerable<PlotSeries> Predictions(SimulationResult result, double floor)
    {
        var layer = result.FindPhysicalLayer()
            ?? throw new NotSupportedException($"The layer file '{result.PhysicalLayerName}' has gone or changed.");
        var evolution = new DensityEvolution(layer, result.Degrees);
        double first = result.Points.Min(point => point.Load), last = result.Points.Max(point => point.Load);
        if (first == last)
            (first, last) = (0.9 * first, 1.1 * last);

        // Values below the axis are kept just below it, so that a cliff is drawn all the way down.
        PlotPoint[] Curve(Func<double, double> loss) => [.. Enumerable.Range(0, PredictionSteps + 1)
            .Select(step => first + (last - first) * step / PredictionSteps)
            .Select(load => new PlotPoint(load, Math.Max(loss(load), floor / 2)))];

        yield return new("batched, K → ∞", Curve(load => evolution.LossRate(load, result.MaxIterations)), PlotStyle.Dashed)
        {
            Colour = (int)DecoderKind.Batched,
        };
        if (Curve(load => 1 - evolution.Bound(load) / load) is var bound && bound.Any(point => point.Y > floor))
            yield return new("bound for any decoder", bound, PlotStyle.Dotted) { Colour = Enum.GetValues<DecoderKind>().Length };
    }
}
