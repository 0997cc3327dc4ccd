using Ncsa.Analysis;

namespace Ncsa.Cli;

/// <summary>Loss against load: a curve with intervals for each decoder.</summary>
internal static class LossFigure
{
    public static Figure Of(SimulationResult result, Terminal terminal)
    {
        _ = terminal;
        List<PlotSeries> series = [.. result.Points.GroupBy(point => point.Decoder).Select(curve => new PlotSeries(
            Values.Name(curve.Key),
            curve.Where(point => point.Users > 0).Select(point => new PlotPoint(point.Load, point.Loss.Rate, point.Loss.Low, point.Loss.High))))];
        return new(new("Load (users per slot)"), new("Packet loss rate", Logarithmic: true), series);
    }
}
