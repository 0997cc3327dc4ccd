using ScottPlot;
using ScottPlot.Plottables;
using ScottPlot.TickGenerators;
using SkiaSharp;

namespace Ncsa.Cli;

/// <summary>The axes of a <see cref="Figure"/> with their ticks, and the curves inside them.</summary>
internal sealed class PlotCurves : IDisposable
{
    public const float TickTextSize = 15;

    private const float LineWidth = 2, MarkerSize = 8;
    private const int MarkersOnALine = 8, LeastLabels = 5;

    // The room that a tick's label needs, and what a measured point counts for against a point along a line.
    private const int TickWidth = 50, TickHeight = 24, MarkerWeight = 50;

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
    private readonly List<(Coordinates Place, int Weight)> _ink = [];
    private bool _hasUpperLimits;

    /// <param name="figure">What to draw.</param>
    /// <param name="isTerse">Whether the legend names each kind of prediction once, for want of room.</param>
    public PlotCurves(Figure figure, bool isTerse)
    {
        PlotPoint[][] curves = [.. figure.Series.Select(series => series.Points.ToArray())];
        PlotPoint[] points = [.. curves.SelectMany(curve => curve)];
        X = new(figure.X, points.Select(point => point.X));
        var heights = points.Where(point => X.Shows(point.X)).SelectMany(point => new[] { point.Y, point.Low, point.High });
        Y = new(figure.Y, heights);
        foreach (var (index, series) in figure.Series.Index())
        {
            if (series.Prediction is not null && !curves[index].Any(point => X.Shows(point.X) && Y.Shows(point.Y)))
                continue;

            // Lines of one style would look alike in black and white. A thin one or a prediction runs along its own curve.
            bool hasLikes = series is { Colour: not PlotSeries.Black, Style: not PlotStyle.Thin, Prediction: null }
                && figure.Series.Count(other => other.Style == series.Style && other.Colour != PlotSeries.Black) > 1;
            PlotLegend.Entry entry = Add(series, curves[index], series.Colour ?? index, hasLikes);
            if (isTerse && series.Prediction is { } kind)
                entry = new(kind, new() { Width = entry.Line!.Width, Pattern = entry.Line.Pattern, Color = Colors.Black }, null);
            if (entry.Name != "" && (series.Prediction is null || !Entries.Exists(other => other.Name == entry.Name)))
                Entries.Add(entry);
        }

        if (_hasUpperLimits)
            Entries.Add(new("none lost: upper limit", null, UpperLimit(Colors.Black)));
        _plot.Axes.SetLimits(X.Min, X.Max, Y.Min, Y.Max);

        // Printers refuse transparency and hairlines.
        _plot.Grid.MajorLineColor = Colors.White.Darken(0.1);
        foreach (IAxis axis in _plot.Axes.GetAxes())
            axis.FrameLineStyle.Hairline = axis.MajorTickStyle.Hairline = axis.MinorTickStyle.Hairline = false;
    }

    public AxisScale X { get; }

    public AxisScale Y { get; }

    public List<PlotLegend.Entry> Entries { get; } = [];

    /// <summary>How much of the curves a box would hide, if the axes filled this rectangle.</summary>
    public int InkUnder(SKRect box, SKRect axes)
    {
        box.Inflate(MarkerSize / 2, MarkerSize / 2);
        return _ink.Sum(ink => box.Contains(
            axes.Left + (float)(X.Share(ink.Place.X) * axes.Width),
            axes.Bottom - (float)(Y.Share(ink.Place.Y) * axes.Height)) ? ink.Weight : 0);
    }

    public void Draw(SKCanvas canvas, SKSize page, SKRect axes)
    {
        using var restore = new SKAutoCanvasRestore(canvas);
        Style(_plot.Axes.Bottom, X, axes.Width / TickWidth);
        Style(_plot.Axes.Left, Y, axes.Height / TickHeight);
        _plot.Layout.Fixed(new PixelPadding(axes.Left, page.Width - axes.Right, page.Height - axes.Bottom, axes.Top));
        _plot.RenderManager.ClearCanvasBeforeEachRender = false;
        _plot.Render(canvas, new PixelRect(0, page.Width, page.Height, 0));
    }

    public void Dispose() => _plot.Dispose();

    private static MarkerStyle UpperLimit(Color colour) => Marker(MarkerShape.OpenTriangleDown, MarkerSize, colour);

    private static MarkerStyle Marker(MarkerShape shape, float size, Color colour) =>
        new(shape, size, colour) { LineWidth = 1.5f, CustomRenderer = new Undashed(shape.GetMarker()) };

    private static void Style(IAxis axis, AxisScale scale, float mostLabels)
    {
        axis.TickLabelStyle.FontSize = TickTextSize;
        axis.TickGenerator = new NumericManual([.. scale.Ticks(Math.Clamp((int)mostLabels, LeastLabels, AxisScale.MostLabels))
            .Select(tick => new Tick(tick.Position, tick.Label ?? "", isMajor: tick.Label is not null))]);
    }

    private PlotLegend.Entry Add(PlotSeries series, PlotPoint[] points, int index, bool hasLikes)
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
        foreach (var (from, to) in places.Zip(places.Skip(1)))
            NoteLine(from, to);

        // Measurements have a marker each. A computed line has a few small ones, if it needs any.
        bool isMeasured = series.Style == PlotStyle.Markers || points.Length == 1;
        int stride = isMeasured ? 1 : 1 + points.Length / MarkersOnALine;
        float size = MarkerSize * (series.Style == PlotStyle.Highlight ? 1.7f : isMeasured ? 1 : hasLikes ? 0.75f : 0);
        MarkerStyle? marker = size > 0 ? Marker(Markers[Math.Max(index, 0) % Markers.Length], size, colour) : null;
        if (marker is not null)
            _plot.Add.ScatterPoints(places.Where((_, place) => place % stride == stride / 2).ToArray()).MarkerStyle = marker;
        if (isMeasured)
            _ink.AddRange(places.Select(place => (place, MarkerWeight)));

        foreach (PlotPoint point in points.Where(point => double.IsFinite(Locate(point.X, point.High).Y)))
            AddInterval(point, colour);
        return new(series.Name ?? "", line.LineStyle, marker);
    }

    private void AddInterval(PlotPoint point, Color colour)
    {
        var (top, y) = (Locate(point.X, point.High), Locate(point.X, point.Y).Y);
        if (!double.IsFinite(y))
        {
            _plot.Add.Marker(top).MarkerStyle = UpperLimit(colour);
            _ink.Add((top, MarkerWeight));
            _hasUpperLimits |= X.Shows(point.X) && Y.Shows(point.High);
            return;
        }

        double low = Y.Near(Y.Position(point.Low));
        _plot.Add.Plottable(
            new ErrorBar([top.X], [y], null, null, yErrorsPositive: [top.Y - y], yErrorsNegative: [y - low]) { Color = colour });
        NoteLine(top, new(top.X, low));
    }

    // A point for each hundredth of the axes that the line crosses.
    private void NoteLine(Coordinates from, Coordinates to)
    {
        double length = Math.Abs(X.Share(to.X) - X.Share(from.X)) + Math.Abs(Y.Share(to.Y) - Y.Share(from.Y));
        for (double share = 0; share < 1; share += 0.01 / length)
            _ink.Add((new(double.Lerp(from.X, to.X, share), double.Lerp(from.Y, to.Y, share)), 1));
    }

    private Coordinates Locate(double x, double y) =>
        double.IsFinite(X.Position(x) + Y.Position(y)) ? new(X.Near(X.Position(x)), Y.Near(Y.Position(y))) : Coordinates.NaN;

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
