using System.Text;
using System.Xml.Linq;
using SkiaSharp;

namespace Ncsa.Cli;

/// <summary>Where a figure goes, and how the user wants it to look. <see cref="PlotOptions"/> opens it.</summary>
internal sealed class PlotFile : IDisposable
{
    private const int PngScale = 2;

    private readonly Func<PlotPage, byte[]> _encode;
    private readonly OutputFile _file;
    private readonly Terminal _terminal;

    private PlotFile(string path, Terminal terminal, FigureLook look) =>
        (_encode, _file, _terminal, Look) = (EncoderOf(path), OutputFile.Open(path, terminal), terminal, look);

    public FigureLook Look { get; set; }

    public static PlotFile Open(string path, Terminal terminal, FigureLook look)
    {
        PlotFont.Install();
        return new(path, terminal, look);
    }

    public void Save(Figure figure)
    {
        using var page = new PlotPage(Look.ApplyTo(figure, _terminal));
        page.Notices.ForEach(_terminal.Notice);
        _file.Write(_encode(page));
        _file.Commit();
    }

    public void Dispose() => _file.Dispose();

    private static Func<PlotPage, byte[]> EncoderOf(string path) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".pdf" => Pdf,
        ".png" => Png,
        _ => Svg,
    };

    private static byte[] Pdf(PlotPage page)
    {
        using var file = new MemoryStream();
        using (var document = SKDocument.CreatePdf(file))
        {
            page.Draw(document.BeginPage(page.Width, page.Height));
            document.Close();
        }

        return file.ToArray();
    }

    private static byte[] Png(PlotPage page)
    {
        using var bitmap = new SKBitmap(page.Width * PngScale, page.Height * PngScale);
        using var canvas = new SKCanvas(bitmap);
        canvas.Clear(SKColors.White);
        canvas.Scale(PngScale);
        page.Draw(canvas);
        using SKData png = bitmap.Encode(SKEncodedImageFormat.Png, quality: 100);
        return png.ToArray();
    }

    private static byte[] Svg(PlotPage page)
    {
        using var file = new MemoryStream();
        using (SKCanvas canvas = SKSvgCanvas.Create(SKRect.Create(page.Width, page.Height), file))
            page.Draw(canvas);
        var svg = XElement.Parse(Encoding.UTF8.GetString(file.ToArray()));
        svg.SetAttributeValue("viewBox", $"0 0 {page.Width} {page.Height}");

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
}
