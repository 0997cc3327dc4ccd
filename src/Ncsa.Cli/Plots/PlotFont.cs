using ScottPlot;
using SkiaSharp;

namespace Ncsa.Cli;

/// <summary>
/// The one typeface of every plot. It ships with the tool, since servers and containers often have no fonts at all.
/// </summary>
internal sealed class PlotFont : IFontResolver
{
    public const string Family = "Inter";

    private static readonly Lazy<PlotFont> Installed = new(() => new());

    private readonly SKTypeface _typeface = Load();

    private PlotFont()
    {
        Fonts.FontResolvers.Clear();
        Fonts.FontResolvers.Add(this);
        Fonts.Default = Family;
    }

    public static SKTypeface Typeface => Installed.Value._typeface;

    public static void Install() => _ = Installed.Value;

    public SKTypeface CreateTypeface(string fontName, bool bold, bool italic) => _typeface;

    public SKTypeface CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing width) => _typeface;

    private static SKTypeface Load()
    {
        using Stream file = typeof(PlotFont).Assembly.GetManifestResourceStream("Inter-Regular.ttf")!;
        using var bytes = SKData.Create(file);
        return SKTypeface.FromData(bytes);
    }
}
