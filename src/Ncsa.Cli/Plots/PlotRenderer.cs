using System.Text;
using System.Xml.Linq;
using ScottPlot;
using ScottPlot.Plottables;
using ScottPlot.TickGenerators;
using SkiaSharp;

namespace Ncsa.Cli;

/// <summary>Draws a <see cref="Figure"/> in one style, with text large enough for a column of a paper.</summary>
internal sealed class PlotRenderer : IDisposable
{
    private const int PngScale = 2, UsualWidth = 760, UsualHeight = 560, TrialHeight = 4000;
    private const int UsualAxesHeight = 320, LeastAxesHeight = 80;
    private const float TextSize = 17, TickTextSize = 15, LineWidth = 2, MarkerSize = 8;

    // The room that a tick's label needs, and what a legend's entry takes beside its text.
    private const int TickWidth = 68, TickHeight = 50, LegendMargins = 130, MarkersOnALine = 8;

    // The Okabe-Ito colours, which stay distinct for colour-blind readers. Markers do the same in black and white, and when
    // they run out, the lines' patterns.
    private static readonly string[] Colours = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"];
    private static readonly LinePattern[] Patterns = [LinePattern.Solid, LinePattern.DenselyDashed, LinePattern.Dotted];
    private static readonly MarkerShape[] Markers =
    [
        MarkerShape.FilledCircle, MarkerShape.FilledSquare, MarkerShape.FilledTriangleUp, MarkerShape.FilledDiamond,
        MarkerShape.OpenCircle, MarkerShape.OpenSquare, MarkerShape.Eks, MarkerShape.OpenTriangleUp,
    ];

    private readonly Plot _plot = new();
    private readonly AxisScale _x, _y;
    private readonly int _width, _height;
    private bool _hasUpperLimits;

    private PlotRenderer(Figure figure)
    {
        (_width, _height) = figure.Size ?? (UsualWidth, UsualHeight);
        PlotPoint[][] curves = [.. figure.Series.Select(series => series.Points.ToArray())];
        PlotPoint[] points = [.. curves.SelectMany(curve => curve)];
        _x = new(figure.X, points.Select(point => point.X), _width / TickWidth);
        _y = new(figure.Y, points.SelectMany(point => new[] { point.Y, point.Low, point.High }), _height / TickHeight);
        foreach (var (index, series) in figure.Series.Index())
        {
            // Lines of one style would look alike in black and white. A thin one only ever runs along the curve that it is for.
            bool hasLikes = series.Colour != PlotSeries.Black && series.Style != PlotStyle.Thin
                && figure.Series.Count(other => other.Style == series.Style && other.Colour != PlotSeries.Black) > 1;
            Draw(series, curves[index], series.Colour ?? index, hasLikes);
        }

        if (_hasUpperLimits)
            _plot.Legend.ManualItems.Add(new() { LabelText = "none lost: upper limit", MarkerStyle = UpperLimit(Colors.Black) });

        Style(_plot.Axes.Bottom, figure.X, _x, _width);
        Style(_plot.Axes.Left, figure.Y, _y, _height);
        _plot.Axes.Right.MinimumSize = 28;
        _plot.Axes.SetLimits(_x.Min, _x.Max, _y.Min, _y.Max);
        string caption = PlotText.Caption(figure.Title ?? "", _width - LegendMargins, TickTextSize);
        if (caption != "")
            _plot.Title(caption, TickTextSize);

        // Below the axes the legend can hide no data, whatever shape the curves take.
        if (_plot.Legend.ManualItems.Count > 0)
            _plot.ShowLegend(Edge.Bottom);
        _plot.Legend.FontSize = TickTextSize;
        _plot.Legend.TightHorizontalWrapping = true;
        _plot.Legend.InterItemPadding = new(16, 16, 4, 4);
        _plot.Legend.Padding = new(20, 20, 5, 5);
        _plot.Legend.SymbolWidth = 36;
        _plot.Legend.OutlineColor = _plot.Legend.ShadowColor = Colors.Transparent;

        // A first drawing shows how much the words leave for the axes.
        _plot.RenderInMemory(_width, TrialHeight);
        int words = TrialHeight - (int)_plot.LastRender.DataRect.Height;
        _height = Math.Max(_height, words + (figure.Size is null ? UsualAxesHeight : LeastAxesHeight));
    }

    public static byte[] Png(Figure figure)
    {
        using var renderer = new PlotRenderer(figure);
        renderer._plot.ScaleFactor = PngScale;
        return renderer._plot.GetImageBytes(renderer._width * PngScale, renderer._height * PngScale, ImageFormat.Png);
    }

    public static byte[] Svg(Figure figure)
    {
        using var renderer = new PlotRenderer(figure);
        var svg = XElement.Parse(renderer._plot.GetSvgXml(renderer._width, renderer._height));
        svg.SetAttributeValue("viewBox", $"0 0 {renderer._width} {renderer._height}");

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

    private static MarkerStyle UpperLimit(Color colour) => new(MarkerShape.OpenTriangleDown, MarkerSize, colour);

    private static void Style(IAxis axis, PlotAxis description, AxisScale scale, int length)
    {
        axis.Label.Text = PlotText.Phrase(description.Label, length - LegendMargins, TextSize);
        axis.Label.FontSize = TextSize;
        axis.TickLabelStyle.FontSize = TickTextSize;
        axis.TickGenerator = new NumericManual(
            [.. scale.Ticks().Select(tick => new Tick(tick.Position, tick.Label ?? "", isMajor: tick.Label is not null))]);
    }

    private void Draw(PlotSeries series, PlotPoint[] points, int index, bool hasLikes)
    {
        Color colour = index == PlotSeries.Black ? Colors.Black : Color.FromHex(Colours[index % Colours.Length]);
        Coordinates[] places = [.. points.Select(point => Locate(point.X, point.Y))];
        Scatter line = _plot.Add.ScatterLine(places, colour);
        line.LineWidth = series.Style == PlotStyle.Thin ? LineWidth / 2 : LineWidth;
        line.LinePattern = series.Style switch
        {
            PlotStyle.Markers => Patterns[Math.Max(index, 0) / Markers.Length % Patterns.Length],
            PlotStyle.Dashed => LinePattern.DenselyDashed,
            PlotStyle.Dotted => LinePattern.Dotted,
            _ => LinePattern.Solid,
        };

        // Measurements have a marker each. A computed line has a few small ones, if it needs any.
        bool isMeasured = series.Style == PlotStyle.Markers || points.Length == 1;
        int stride = isMeasured ? 1 : 1 + points.Length / MarkersOnALine;
        float size = MarkerSize * (series.Style == PlotStyle.Highlight ? 1.7f : isMeasured ? 1 : hasLikes ? 0.75f : 0);
        MarkerShape shape = Markers[Math.Max(index, 0) % Markers.Length];
        var marker = new MarkerStyle(shape, size, colour) { LineWidth = 1.5f, CustomRenderer = new Undashed(shape.GetMarker()) };
        if (size > 0)
            _plot.Add.ScatterPoints(places.Where((_, place) => place % stride == stride / 2).ToArray()).MarkerStyle = marker;
        if (series.Name is not (null or ""))
        {
            string name = PlotText.Phrase(series.Name, _width - LegendMargins, TickTextSize);
            _plot.Legend.ManualItems.Add(new() { LabelText = name, LineStyle = line.LineStyle, MarkerStyle = marker });
        }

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

    /// <summary>The plotter leaves a line's dashes on its paint, and Skia then complains of each marker in an SVG.</summary>
    private sealed class Undashed(IMarker marker) : IMarker
    {
        public void Render(SKCanvas canvas, Paint paint, Pixel center, float size, MarkerStyle markerStyle)
        {
            paint.SKPathEffect = null!;
            marker.Render(canvas, paint, center, size, markerStyle);
        }
    }
}
