using SkiaSharp;

namespace Ncsa.Cli;

/// <summary>
/// Lays a <see cref="Figure"/> out. Every word is measured and the axes take what is left, so nothing is clipped. A small figure
/// is laid out at the least size that suits the text, and drawn to scale.
/// </summary>
internal sealed class PlotPage : IDisposable
{
    /// <summary>One column of a journal. Its ticks are labelled at 8 points.</summary>
    public static readonly (int Width, int Height) Column = (252, 190);

    private const int UsualWidth = 760, UsualHeight = 560, UsualAxesHeight = 320, LeastAxesHeight = 80, MostCaptionPhrases = 30;
    private const int MostNamedPredictions = 7;
    private const float TextSize = 17, SmallTextSize = PlotCurves.TickTextSize, ColumnScale = 8 / SmallTextSize;
    private const float Margin = 4, TickRoom = 10;

    private readonly PlotCurves _curves;
    private readonly PlotText _caption, _xLabel, _yLabel;
    private readonly PlotLegend _legend;
    private readonly SKPoint _legendCorner;
    private readonly SKSize _page;
    private readonly SKRect _axes;
    private readonly float _scale, _xLabelTop;

    public PlotPage(Figure figure)
    {
        (Width, Height) = figure.Size ?? (UsualWidth, UsualHeight);
        _scale = Math.Min(ColumnScale * Math.Min((float)Width / Column.Width, (float)Height / Column.Height), 1);
        _page = new(Width / _scale, Height / _scale);
        bool isCrowded = figure.Series.Count(series => series.Prediction is not null) > MostNamedPredictions;
        _curves = new(figure, isTerse: isCrowded || _scale < 1 || figure.Legend is not (null or LegendPlace.Below));

        PlotText xTicks = TickLabels(_curves.X), yTicks = TickLabels(_curves.Y);
        _yLabel = new(TextSize, _page.Height - (2 * Margin), figure.Y.Label);
        float left = Margin + _yLabel.Height + Margin + Math.Max(yTicks.Width + TickRoom, xTicks.Width / 2);
        float right = _page.Width - Margin - (xTicks.Width / 2);
        _xLabel = new(TextSize, right - left, figure.X.Label);
        _caption = new(SmallTextSize, _page.Width - (2 * Margin), (figure.Title ?? "").Split('\n').Take(MostCaptionPhrases));
        float top = Margin + _caption.Height + (SmallTextSize / 2), ticks = TickRoom + SmallTextSize;
        float under = ticks + _xLabel.Height + Margin;
        _axes = new(left, top, right, _page.Height - under);

        (_legend, SKRect? inside) = PlaceLegend(figure.Legend);
        under += inside is null ? _legend.Size.Height : 0;
        float leastHeight = top + under + (figure.Size is null ? UsualAxesHeight : LeastAxesHeight);
        if (inside is null && leastHeight > _page.Height)
            (Height, _page.Height) = ((int)Math.Ceiling(leastHeight * _scale), leastHeight);
        _axes.Bottom = _page.Height - under;
        _xLabelTop = _axes.Bottom + ticks;
        _legendCorner = inside?.Location ?? new((_page.Width - _legend.Size.Width) / 2, _xLabelTop + _xLabel.Height);

        if (figure.Size is var (_, wanted) && Height > wanted)
            Notices.Add($"The figure is {Height} points tall, not {wanted}, to hold its words. Try --caption \"\" or --label.");
        if (inside is null && figure.Legend is not (null or LegendPlace.Below or LegendPlace.None))
            Notices.Add("The legend is too large for the axes, and stands below them.");
    }

    /// <summary>In points.</summary>
    public int Width { get; }

    public int Height { get; }

    /// <summary>Where the figure is not as the user asked.</summary>
    public List<string> Notices { get; } = [];

    public void Draw(SKCanvas canvas)
    {
        canvas.Scale(_scale);
        _curves.Draw(canvas, _page, _axes);
        _legend.Draw(canvas, _legendCorner);
        _caption.Draw(canvas, Centre(_axes.MidX, _caption.Width, _page.Width), Margin, isCentred: true);
        _xLabel.Draw(canvas, _axes.MidX, _xLabelTop, isCentred: true);
        canvas.RotateDegrees(-90);
        _yLabel.Draw(canvas, -Centre(_axes.MidY, _yLabel.Width, _page.Height), Margin, isCentred: true);
    }

    public void Dispose() => _curves.Dispose();

    // As near the middle of the axes as the page allows.
    private static float Centre(float middle, float length, float page) =>
        Math.Max(Math.Min(middle, page - Margin - (length / 2)), Margin + (length / 2));

    private static PlotText TickLabels(AxisScale scale) =>
        new(SmallTextSize, float.MaxValue, scale.Ticks().Select(tick => tick.Label ?? ""));

    // Unless the user says where, the legend goes inside only if room is short and it hides nothing there.
    private (PlotLegend Legend, SKRect? Inside) PlaceLegend(LegendPlace? wanted)
    {
        List<PlotLegend.Entry> entries = wanted == LegendPlace.None ? [] : _curves.Entries;
        var column = new PlotLegend(entries, SmallTextSize, _axes.Width, isColumn: true);
        bool goesInside = wanted is not (LegendPlace.Below or LegendPlace.None) && (wanted is not null || _scale < 1);
        SKRect? inside = (
            from place in column.PlacesIn(_axes, wanted ?? LegendPlace.Inside)
            where goesInside && _axes.Height >= LeastAxesHeight
            let hidden = _curves.InkUnder(place, _axes)
            where wanted is not null || hidden == 0
            orderby hidden
            select (SKRect?)place).FirstOrDefault();
        return (inside is null ? new(entries, SmallTextSize, _page.Width, isColumn: false) : column, inside);
    }
}
