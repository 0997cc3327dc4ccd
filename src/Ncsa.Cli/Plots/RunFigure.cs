using Ncsa.Analysis;

namespace Ncsa.Cli;

internal enum PlotQuantity
{
    Loss,
    Throughput,
    Delay,
}

/// <summary>Simulations against load: a curve for each, with intervals, beside what the analysis says of them.</summary>
internal static class RunFigure
{
    // Delays that spread wider than this factor get a logarithmic axis.
    private const double WideSpread = 20;

    /// <param name="curves">The measurements.</param>
    /// <param name="quantity">What to draw.</param>
    /// <param name="predicts">Whether to add the predictions for batched BP. The bound is drawn either way.</param>
    /// <param name="terminal">Is told of what had to be left out.</param>
    public static Figure Of(RunCurve[] curves, PlotQuantity quantity, bool predicts, Terminal terminal)
    {
        var (names, caption) = RunCurve.Describe(curves);
        List<PlotSeries> series = [.. curves.Select((curve, index) =>
            new PlotSeries(names[index], [.. curve.Points.Select(point => Measured(point, quantity))]) { Colour = index })];
        PlotAxis axis = Axis(quantity, [.. series.SelectMany(curve => curve.Points)]);
        if (quantity != PlotQuantity.Delay)
            series.AddRange(new RunTheory(curves, names, quantity, terminal).Curves(predicts));
        return new(new(Wording.Load), axis, series) { Title = caption };
    }

    private static PlotPoint Measured(SimulationPoint point, PlotQuantity quantity) => quantity switch
    {
        PlotQuantity.Loss => new(point.Load, point.LossRate.Value, point.LossRate.Low, point.LossRate.High),
        PlotQuantity.Throughput => new(point.Load, point.Throughput),
        _ => new(point.Load, point.MeanDelay),
    };

    private static PlotAxis Axis(PlotQuantity quantity, PlotPoint[] points)
    {
        if (quantity == PlotQuantity.Throughput)
            return new(Wording.Throughput, Min: 0);
        if (quantity == PlotQuantity.Delay)
        {
            double[] delays = [.. points.Select(point => point.Y).Where(double.IsFinite).DefaultIfEmpty(1)];
            bool wide = delays.Max() > WideSpread * delays.Min();
            return new("Mean delay (slots)", Logarithmic: wide, Min: wide ? null : 0);
        }

        // A prediction can fall without end, so the measurements alone decide how far down the axis goes.
        double lowest = points.Select(loss => loss.Y > 0 ? Math.Max(loss.Low, loss.Y / 3) : loss.High).Append(0.1).Min();
        return new(Wording.Loss, Logarithmic: true, Min: Math.Pow(10, Math.Floor(Math.Log10(lowest / 1.5))), Max: 1.5);
    }
}
