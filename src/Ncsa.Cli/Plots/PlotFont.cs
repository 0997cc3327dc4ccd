using System.Reflection;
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

    private readonly SKTypeface _typeface = SKTypeface.FromData(SKData.CreateCopy(ReadFontFile()));

    private PlotFont()
    {
        Fonts.FontResolvers.Clear();
        Fonts.FontResolvers.Add(this);
        Fonts.Default = Family;
    }

    public static void Install() => _ = Installed.Value;

    public SKTypeface CreateTypeface(string fontName, bool bold, bool italic) => _typeface;

    public SKTypeface CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing width) => _typeface;

    // The package keeps its fonts in one resource: the index's length, the index, then the files end to end.
    private static byte[] ReadFontFile()
    {
        var package = Assembly.LoadFile(Path.Join(AppContext.BaseDirectory, "Avalonia.Fonts.Inter.dll"));
        using var reader = new BinaryReader(package.GetManifestResourceStream("!AvaloniaResources")!);
        int filesStart = sizeof(int) + reader.ReadInt32();
        _ = reader.ReadInt32(); // The index's version.
        for (int remaining = reader.ReadInt32(); remaining > 0; remaining--)
        {
            (string name, int offset, int length) = (reader.ReadString(), reader.ReadInt32(), reader.ReadInt32());
            if (name.EndsWith("/Inter-Regular.ttf", StringComparison.Ordinal))
            {
                reader.BaseStream.Position = filesStart + offset;
                return reader.ReadBytes(length);
            }
        }

        throw new InvalidDataException("The font for plots is missing from Avalonia.Fonts.Inter.dll.");
    }
}
