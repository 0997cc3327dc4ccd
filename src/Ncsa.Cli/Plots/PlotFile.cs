using System.CommandLine;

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

    /// <param name="subject">Completes "Draw ...", such as "loss against load".</param>
    /// <param name="name">The option.</param>
    public static Option<string?> Option(string subject, string name = "--plot") => new ValueOption<string?>(
        name, "FILE", $"Draw {subject}, as .png or .svg.",
        path => HasExtension(path, ".png") || HasExtension(path, ".svg")
            ? path
            : throw new FormatException($"'{path}' must end in .png or .svg."));

    /// <summary>Returns null for a null path.</summary>
    public static PlotFile? Open(string? path, Terminal terminal, FigureLook? look = null)
    {
        if (path is null)
            return null;

        PlotFont.Install();
        return new(path, terminal, look ?? new([]));
    }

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
