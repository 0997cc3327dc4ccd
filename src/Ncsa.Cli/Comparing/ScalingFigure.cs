using Ncsa.Decode;

namespace Ncsa.Cli.Comparing;

/// <summary>Time against users on logarithmic axes, where a power law is a straight line.</summary>
internal static class ScalingFigure
{
    public static Figure Of(IEnumerable<Comparison> comparisons, string title)
    {
        var curves = (
            from comparison in comparisons
            from score in comparison.Scores
            where score.Skipped is null
            orderby comparison.Users
            group new PlotPoint(comparison.Users, score.Seconds) by score.Decoder).OrderBy(curve => curve.Key).ToList();

        List<PlotSeries> series =
            [.. curves.Select(curve => new PlotSeries(Wording.Decoder(curve.Key), curve) { Colour = (int)curve.Key })];
        void AddGuide(DecoderKind decoder, string name, int power)
        {
            if (curves.Find(curve => curve.Key == decoder)?.ToArray() is not [var first, .., var last])
                return;

            // Back from the last point, but not to below every curve, which would stretch the axis.
            double floor = curves.SelectMany(curve => curve).Min(point => point.Y);
            double x = Math.Max(first.X, last.X * Math.Pow(floor / last.Y, 1.0 / power));
            var start = new PlotPoint(x, last.Y * Math.Pow(x / last.X, power));
            series.Add(new(name, [start, last], PlotStyle.Dotted) { Colour = (int)decoder });
        }

        AddGuide(DecoderKind.Batched, "linear", 1);
        AddGuide(DecoderKind.Gaussian, "cubic", 3);
        PlotAxis users = new("Users K", Logarithmic: true), seconds = new("Seconds to decode a frame", Logarithmic: true);
        return new(users, seconds, series) { Title = title };
    }
}
