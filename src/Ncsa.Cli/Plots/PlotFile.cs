using System.CommandLine;

namespace Ncsa.Cli;

/// <summary>
/// Where <c>--plot</c> goes. Open it before long work, which checks the path and that the plotter runs on this machine:
/// <code>
/// using PlotFile? plot = PlotFile.Open(arguments.GetValue(_plot), terminal);
/// ...
/// plot?.Save(new Figure(new("Load"), new("Loss rate", Logarithmic: true), [new("batched", points)]));
/// </code>
/// </summary>
internal sealed class PlotFile : IDisposable
{
    private readonly OutputFile _file;
    private readonly bool _isSvg;

    private PlotFile(OutputFile file, bool isSvg) => (_file, _isSvg) = (file, isSvg);

    /// <param name="subject">Completes "Draw ...", such as "loss against load".</param>
    public static Option<string?> Option(string subject) => new ValueOption<string?>(
        "--plot", "FILE", $"Draw {subject}, as .png or .svg.",
        path => HasExtension(path, ".png") || HasExtension(path, ".svg")
            ? path
            : throw new FormatException($"'{path}' must end in .png or .svg."));

    /// <summary>Returns null for a null path.</summary>
    public static PlotFile? Open(string? path, Terminal terminal)
    {
        if (path is null)
            return null;

        PlotFont.Install();
        return new(OutputFile.Open(path, terminal), HasExtension(path, ".svg"));
    }

    public void Save(Figure figure)
    {
        _file.Write(_isSvg ? PlotRenderer.Svg(figure) : PlotRenderer.Png(figure));
        _file.Commit();
    }

    public void Dispose() => _file.Dispose();

    private static bool HasExtension(string path, string extension) =>
        path.EndsWith(extension, StringComparison.OrdinalIgnoreCase);
}
