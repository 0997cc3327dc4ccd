using ScottPlot;
using SkiaSharp;

namespace Ncsa.Cli;

/// <summary>A figure's legend: in rows below the axes, or as a column inside them.</summary>
internal sealed class PlotLegend
{
    private const float SymbolWidth = 32, SymbolGap = 6, EntryGap = 20, Padding = 4, Inset = 6;

    private readonly List<(Entry Entry, PlotText Name, SKPoint Place)> _entries = [];
    private readonly bool _isColumn;

    public PlotLegend(IEnumerable<Entry> entries, float textSize, float mostWidth, bool isColumn)
    {
        (_isColumn, mostWidth) = (isColumn, mostWidth - (2 * Inset));
        float x = Padding, y = Padding, right = 0, bottom = 0;
        foreach (Entry entry in entries)
        {
            var name = new PlotText(textSize, mostWidth - SymbolWidth - SymbolGap - (2 * Padding), entry.Name);
            float width = SymbolWidth + SymbolGap + name.Width;
            if (x > Padding && (isColumn || x + width + Padding > mostWidth))
                (x, y) = (Padding, bottom);
            _entries.Add((entry, name, new(x, y)));
            (right, bottom) = (Math.Max(right, x + width), Math.Max(bottom, y + name.Height));
            x += width + EntryGap;
        }

        Size = _entries.Count == 0 ? default : new(right + Padding, bottom + Padding);
    }

    public SKSize Size { get; }

    /// <summary>Where it may stand inside the axes, best first. There is no such place if it is too tall.</summary>
    public IEnumerable<SKRect> PlacesIn(SKRect axes, LegendPlace wanted)
    {
        SKSize room = axes.Size - Size - new SKSize(2 * Inset, 2 * Inset);
        (float X, float Y)[] shares = wanted switch
        {
            LegendPlace.TopLeft => [(0, 0)],
            LegendPlace.TopRight => [(1, 0)],
            LegendPlace.BottomLeft => [(0, 1)],
            LegendPlace.BottomRight => [(1, 1)],
            _ => [(1, 1), (0, 0), (1, 0), (0, 1), (0.5f, 1), (0.5f, 0), (1, 0.5f), (0, 0.5f)],
        };
        return shares.Where(_ => room.Height >= 0).Select(share => SKRect.Create(
            new(axes.Left + Inset + (share.X * room.Width), axes.Top + Inset + (share.Y * room.Height)), Size));
    }

    public void Draw(SKCanvas canvas, SKPoint corner)
    {
        if (_isColumn && _entries.Count > 0)
        {
            using SKPaint fill = new() { Color = SKColors.White }, edge = new() { Color = SKColors.Silver, IsStroke = true };
            edge.StrokeWidth = 1;
            canvas.DrawRect(SKRect.Create(corner, Size), fill);
            canvas.DrawRect(SKRect.Create(corner, Size), edge);
        }

        foreach (var (entry, name, place) in _entries)
        {
            using Paint paint = Paint.NewDisposablePaint();
            float x = corner.X + place.X, top = corner.Y + place.Y, y = top + (name.Height / 2);
            entry.Line?.Render(canvas, new PixelLine(x, y, x + SymbolWidth, y), paint);
            entry.Marker?.Render(canvas, new Pixel(x + (SymbolWidth / 2), y), paint);
            name.Draw(canvas, x + SymbolWidth + SymbolGap, top, isCentred: false);
        }
    }

    public sealed record Entry(string Name, LineStyle? Line, MarkerStyle? Marker);
}
