namespace Ncsa.Cli;

/// <summary>Where a figure goes, and how the user wants it to look. <see cref="PlotOptions"/> opens it.</summary>
internal sealed class PlotFile : IDisposable
{
    private readonly OutputFile _file;
    private readonly Terminal _terminal;
    private readonly bool _isSvg;

    private PlotFile(string path, Terminal terminal, FigureLook look) =>
        (_file, _terminal, _isSvg, Look) = (OutputFile.Open(path, terminal), terminal, HasExtension(path, ".svg"), look);

    public FigureLook Look { get; set; }

    public static PlotFile Open(string path, Terminal terminal, FigureLook look)
    {
        PlotFont.Install();
        return new(path, terminal, look);
    }

    /// <exception cref="FormatException">The path names no kind of image that can be written.</exception>
    public static string CheckPath(string path) => HasExtension(path, ".png") || HasExtension(path, ".svg")
        ? path
        : throw new FormatException($"'{path}' must end in .png or .svg.");

    public void Save(Figure figure)
    {
        figure = Look.ApplyTo(figure, _terminal);
        _file.Write(_isSvg ? PlotRenderer.Svg(figure) : PlotRenderer.Png(figure));
        _file.Commit();
    }

    public void Dispose() => _file.Dispose();

    private static bool HasExtension(string path, string extension) =>
        path.EndsWith(extension, StringComparison.OrdinalIgnoreCase);
}
