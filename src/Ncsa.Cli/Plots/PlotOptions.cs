using System.CommandLine;

namespace Ncsa.Cli;

/// <summary>
/// The options of every command that draws: where the figure goes, its size and its words. Open the file before long work, which
/// checks the path and that the plotter runs on this machine:
/// <code>
/// using PlotFile? plot = _plot.Open(arguments, terminal);
/// ...
/// plot?.Save(new Figure(new("Load"), new("Loss rate", Logarithmic: true), [new("batched", points)]));
/// </code>
/// </summary>
/// <param name="subject">Completes "Draw ...", such as "loss against load".</param>
/// <param name="name">The option that names the file.</param>
internal sealed class PlotOptions(string subject, string name = "--plot")
{
    private const string Extensions = ".pdf, .png or .svg";
    private const int LeastWidth = 160, LeastHeight = 120, LongestSide = 4000;

    private readonly Option<(int Width, int Height)?> _size = new ValueOption<(int, int)?>(
        "--size", "WxH", "The figure's size in points, or 'column' for a journal's 252x190. Default: 760x560.",
        text => text.Equals("column", StringComparison.OrdinalIgnoreCase) ? PlotPage.Column : ParseSize(text));

    private readonly Option<LegendPlace?> _legend = new ValueOption<LegendPlace?>(
        "--legend", "PLACE", $"Where the legend stands: {Dashed.Names<LegendPlace>()}.",
        text => Dashed.Choice<LegendPlace>(text));

    private readonly Option<string[]> _labels = new("--label")
    {
        HelpName = "TEXT",
        Description = "A curve's name in the legend. Repeat it for the next ones.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string?> _caption = Text("--caption", "The text above the figure. An empty one leaves it out.");
    private readonly Option<string?> _xLabel = Text("--x-label", "The name of the figure's horizontal axis.");
    private readonly Option<string?> _yLabel = Text("--y-label", "The name of the figure's vertical axis.");
    private readonly Option<(double?, double?)> _xLimits = Limits("--x-limits", "horizontal");
    private readonly Option<(double?, double?)> _yLimits = Limits("--y-limits", "vertical");

    public Option<string?> Path { get; } =
        new ValueOption<string?>(name, "FILE", $"Draw {subject}, as {Extensions}.", ValidatePath);

    public Option[] All => [Path, .. Looks];

    private Option[] Looks => [_size, _labels, _caption, _xLabel, _yLabel, _xLimits, _yLimits, _legend];

    /// <summary>Returns null if no figure was asked for.</summary>
    public PlotFile? Open(ParseResult arguments, Terminal terminal)
    {
        if (arguments.GetValue(Path) is not { } path)
        {
            return Array.Find(Looks, arguments.Has) is { } idle
                ? throw new UsageException($"{idle.Name} is for a figure, and needs {Path.Name}.")
                : null;
        }

        if (Edition.IsForPython)
            throw new UsageException($"{Path.Name}: only the ncsa tool draws figures.");
        return PlotFile.Open(path, terminal, new(arguments.GetValue(_labels) ?? [])
        {
            Size = arguments.GetValue(_size),
            Caption = arguments.GetValue(_caption),
            XLabel = arguments.GetValue(_xLabel),
            YLabel = arguments.GetValue(_yLabel),
            XLimits = arguments.GetValue(_xLimits),
            YLimits = arguments.GetValue(_yLimits),
            Legend = arguments.GetValue(_legend),
        });
    }

    private static string ValidatePath(string path) =>
        System.IO.Path.GetExtension(path).ToLowerInvariant() is ".pdf" or ".png" or ".svg"
            ? path
            : throw new FormatException($"'{path}' must end in {Extensions}.");

    private static ValueOption<string?> Text(string option, string description) => new(option, "TEXT", description, text => text);

    private static ValueOption<(double?, double?)> Limits(string option, string axis) =>
        new(option, "MIN:MAX", $"The ends of the figure's {axis} axis. Either may be left out.", ParseLimits);

    private static (double?, double?) ParseLimits(string text)
    {
        if (text.Trim('[', ']').Split([':', ','], StringSplitOptions.TrimEntries) is not [var first, var last])
            throw new FormatException($"'{text}' is not two limits, such as 1e-6:1 or 0.5: with one left out.");
        double? min = first == "" ? null : (double)Values.Number(first), max = last == "" ? null : (double)Values.Number(last);
        return max - min <= 1e-9 * Math.Abs(max ?? 0)
            ? throw new FormatException($"In '{text}', the second limit must be above the first.")
            : (min, max);
    }

    private static (int, int) ParseSize(string text) => text.Split('x', 'X', '×') is [var width, var height]
        ? (Values.Integer(width, LeastWidth, LongestSide), Values.Integer(height, LeastHeight, LongestSide))
        : throw new FormatException($"'{text}' is not a width and a height, such as 760x560.");
}
