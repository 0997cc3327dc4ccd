using Ncsa.Analysis;

namespace Ncsa.Cli;

internal enum PlotQuantity
{
    Loss,
    Throughput,
    Delay,
    FrameErrors,
}

/// <summary>Simulations against one variable: a curve for each, with intervals, beside what the analysis says of them.</summary>
internal static class RunFigure
{
    // Delays or slots that spread wider than this factor get a logarithmic axis.
    private const double WideSpread = 20;

    /// <summary>One simulation's loss, with the predictions.</summary>
    public static Figure OfLoss(SimulationResult result, Terminal terminal) =>
        Of([.. RunCurve.Of(result, RunCurve.VariableOf(result))], PlotQuantity.Loss, predicts: true, terminal);

    /// <param name="curves">The measurements.</param>
    /// <param name="quantity">What to draw.</param>
    /// <param name="predicts">Whether to add the predictions for batched BP. Against load, the bound is drawn either way.</param>
    /// <param name="terminal">Is told of what had to be left out.</param>
    public static Figure Of(RunCurve[] curves, PlotQuantity quantity, bool predicts, Terminal terminal)
    {
        var (names, caption) = RunCurve.Describe(curves);
        List<PlotSeries> series =
            [.. curves.Select((curve, index) => new PlotSeries(names[index], Measured(curve, quantity)) { Colour = index })];
        PlotPoint[] points = [.. series.SelectMany(curve => curve.Points)];
        if (RunTheory.Predicts(quantity))
            series.AddRange(new RunTheory(curves, names, quantity, terminal).Curves(predicts));
        return new(Axis(curves[0].Variable, points), Axis(quantity, points), series) { Title = caption };
    }

    private static PlotPoint[] Measured(RunCurve curve, PlotQuantity quantity) =>
    [
        .. from point in curve.Points
           where point.Users > 0 || (point.Load == 0 && quantity == PlotQuantity.Throughput)
           let x = RunCurve.ValueOf(point.Traffic, curve.Variable)
           let rate = quantity == PlotQuantity.Loss ? point.LossRate : point.FrameErrorRate
           select quantity switch
           {
               PlotQuantity.Throughput => new PlotPoint(x, point.Throughput),
               PlotQuantity.Delay => new(x, point.MeanDelay),
               _ => new(x, rate.Value, rate.Low, rate.High),
           },
    ];

    private static bool IsWide(IEnumerable<double> values) =>
        values.Where(double.IsFinite).Order().ToArray() is [var least, .., var most] && most > WideSpread * least;

    private static PlotAxis Axis(PlotVariable variable, PlotPoint[] points) => variable switch
    {
        PlotVariable.Load => new(Wording.Load),
        PlotVariable.Slots => new("Slots", Logarithmic: IsWide(points.Select(point => point.X))),
        PlotVariable.Snr => new("Mean SNR (dB)"),
        _ => new("Chance that a slot is erased"),
    };

    private static PlotAxis Axis(PlotQuantity quantity, PlotPoint[] points)
    {
        if (quantity == PlotQuantity.Throughput)
            return new(Wording.Throughput, Min: 0);
        if (quantity == PlotQuantity.Delay)
        {
            bool wide = IsWide(points.Select(point => point.Y));
            return new("Mean delay (slots)", Logarithmic: wide, Min: wide ? null : 0);
        }

        // A prediction can fall without end, so the measurements alone decide how far down the axis goes.
        double lowest = points.Select(loss => loss.Y > 0 ? Math.Max(loss.Low, loss.Y / 3) : loss.High).Append(0.1).Min();
        string label = quantity == PlotQuantity.Loss ? Wording.Loss : "Frame error rate";
        return new(label, Logarithmic: true, Min: Math.Pow(10, Math.Floor(Math.Log10(lowest / 1.5))), Max: 1.5);
    }
}
