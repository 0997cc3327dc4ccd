using System.Text;
using System.Xml.Linq;
using ScottPlot;
using ScottPlot.Plottables;
using ScottPlot.TickGenerators;

namespace Ncsa.Cli;

/// <summary>Draws a <see cref="Figure"/> in one style, with text large enough for a column of a paper.</summary>
internal sealed class PlotRenderer : IDisposable
{
    private const int Width = 760, Height = 560, PngScale = 2;
    private const float TextSize = 17, TickTextSize = 15, LineWidth = 2, MarkerSize = 8;
    private const int LongestText = 80;

    // The Okabe-Ito colours, which stay distinct for colour-blind readers. Markers do the same in black and white.
    private static readonly string[] Colours = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"];
    private static readonly MarkerShape[] Markers =
        [MarkerShape.FilledCircle, MarkerShape.FilledSquare, MarkerShape.FilledTriangleUp, MarkerShape.FilledDiamond];

    private readonly Plot _plot = new();
    private readonly AxisScale _x, _y;
    private bool _hasUpperLimits;

    private PlotRenderer(Figure figure)
    {
        PlotPoint[][] curves = [.. figure.Series.Select(series => series.Points.ToArray())];
        _x = new(figure.X, curves.SelectMany(points => points).Select(point => point.X));
        _y = new(figure.Y, curves.SelectMany(points => points).SelectMany(point => new[] { point.Y, point.Low, point.High }));
        for (int index = 0; index < curves.Length; index++)
            Draw(figure.Series[index], curves[index], figure.Series[index].Colour ?? index);
        if (_hasUpperLimits)
            _plot.Legend.ManualItems.Add(new() { LabelText = "0, with its upper limit", MarkerStyle = UpperLimit(Colors.Black) });

        Style(_plot.Axes.Bottom, figure.X, _x);
        Style(_plot.Axes.Left, figure.Y, _y);
        _plot.Axes.Right.MinimumSize = 28;
        _plot.Axes.SetLimits(_x.Min, _x.Max, _y.Min, _y.Max);
        if (figure.Title is not null)
            _plot.Title(Text(figure.Title), TickTextSize);

        // Below the axes the legend can hide no data, whatever shape the curves take.
        _plot.ShowLegend(Edge.Bottom);
        _plot.Legend.FontSize = TickTextSize;
        _plot.Legend.TightHorizontalWrapping = true;
        _plot.Legend.InterItemPadding = new(16, 16, 4, 4);
        _plot.Legend.Padding = new(20, 20, 5, 5);
        _plot.Legend.SymbolWidth = 36;
        _plot.Legend.OutlineColor = _plot.Legend.ShadowColor = Colors.Transparent;
    }

    public static byte[] Png(Figure figure)
    {
        using var renderer = new PlotRenderer(figure);
        renderer._plot.ScaleFactor = PngScale;
        return renderer._plot.GetImageBytes(Width * PngScale, Height * PngScale, ImageFormat.Png);
    }

    public static byte[] Svg(Figure figure)
    {
        using var renderer = new PlotRenderer(figure);
        var svg = XElement.Parse(renderer._plot.GetSvgXml(Width, Height));
        svg.SetAttributeValue("viewBox", $"0 0 {Width} {Height}");

        // A viewer may lack our font. Name others like it, and let it space the letters, which Skia places one by one.
        foreach (XElement text in svg.Descendants(svg.Name.Namespace + "text"))
        {
            text.SetAttributeValue("font-family", $"{PlotFont.Family}, Helvetica, Arial, sans-serif");
            text.Value = text.Value.Trim();
            foreach (XAttribute coordinates in text.Attributes("x").Concat(text.Attributes("y")))
                coordinates.Value = coordinates.Value.Split(',')[0];
        }

        return Encoding.UTF8.GetBytes(svg + "\n");
    }

    public void Dispose() => _plot.Dispose();

    private static string Text(string text) =>
        SafeText.ForTerminal(text.Length <= LongestText ? text : text[..(LongestText - 1)] + "…");

    private static MarkerStyle UpperLimit(Color colour) => new(MarkerShape.OpenTriangleDown, MarkerSize, colour);

    private static void Style(IAxis axis, PlotAxis description, AxisScale scale)
    {
        axis.Label.Text = Text(description.Label);
        axis.Label.FontSize = TextSize;
        axis.TickLabelStyle.FontSize = TickTextSize;
        axis.TickGenerator = new NumericManual(
            [.. scale.Ticks().Select(tick => new Tick(tick.Position, tick.Label ?? "", isMajor: tick.Label is not null))]);
    }

    private void Draw(PlotSeries series, PlotPoint[] points, int colourIndex)
    {
        var colour = Color.FromHex(Colours[colourIndex % Colours.Length]);
        var curve = _plot.Add.Scatter(points.Select(point => Locate(point.X, point.Y)).ToArray(), colour);
        curve.LegendText = Text(series.Name ?? "");
        curve.LineWidth = series.Style == PlotStyle.Thin ? LineWidth / 2 : LineWidth;
        curve.MarkerShape = Markers[colourIndex % Markers.Length];
        curve.MarkerSize = series.Style == PlotStyle.Markers || points.Length == 1 ? MarkerSize : 0;
        curve.LinePattern = series.Style switch
        {
            PlotStyle.Dashed => LinePattern.DenselyDashed,
            PlotStyle.Dotted => LinePattern.Dotted,
            _ => LinePattern.Solid,
        };

        foreach (PlotPoint point in points.Where(point => double.IsFinite(Locate(point.X, point.High).Y)))
            DrawInterval(point, colour);
    }

    private void DrawInterval(PlotPoint point, Color colour)
    {
        double x = _x.Position(point.X), y = _y.Position(point.Y), high = _y.Position(point.High);
        if (!double.IsFinite(y))
        {
            _plot.Add.Marker(x, high).MarkerStyle = UpperLimit(colour);
            _hasUpperLimits = true;
            return;
        }

        double low = Math.Max(_y.Position(point.Low), _y.Min - (_y.Max - _y.Min));
        var bar = new ErrorBar([x], [y], null, null, yErrorsPositive: [high - y], yErrorsNegative: [y - low]) { Color = colour };
        _plot.Add.Plottable(bar);
    }

    private Coordinates Locate(double x, double y) =>
        double.IsFinite(_x.Position(x) + _y.Position(y)) ? new(_x.Position(x), _y.Position(y)) : Coordinates.NaN;
}
