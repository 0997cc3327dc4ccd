namespace Ncsa.Cli;

/// <summary>What a plot shows. It names no plotting type, so a command that draws nothing loads no plotter.</summary>
internal sealed record Figure(PlotAxis X, PlotAxis Y, IReadOnlyList<PlotSeries> Series)
{
    /// <summary>The caption: the layer, degrees and frame size, and whatever else the curves share, in lines.</summary>
    public string? Title { get; init; }

    /// <summary>In points. By default, a figure is as tall as its caption and legend need.</summary>
    public (int Width, int Height)? Size { get; init; }

    /// <summary>By default it is below the axes, or inside those of a small figure if it hides nothing there.</summary>
    public LegendPlace? Legend { get; init; }
}

/// <summary>An axis. It fits the data except where <see cref="Min"/> or <see cref="Max"/> is given.</summary>
internal sealed record PlotAxis(string Label, bool Logarithmic = false, double? Min = null, double? Max = null);

/// <summary>One curve. A null name keeps it out of the legend.</summary>
internal sealed record PlotSeries(string? Name, IEnumerable<PlotPoint> Points, PlotStyle Style = PlotStyle.Markers)
{
    /// <summary>The <see cref="Colour"/> for bounds and other lines of reference.</summary>
    public const int Black = -1;

    /// <summary>Curves with the same number share a colour and marker. By default it is the curve's place in the list.</summary>
    public int? Colour { get; init; }

    /// <summary>
    /// What kind of prediction the curve is, if any. It then has no markers, is left out if it misses the axes, and shares one
    /// entry with all of its kind in a legend that is short of room.
    /// </summary>
    public string? Prediction { get; init; }
}

/// <summary>
/// A point, with an error bar if it has <paramref name="Low"/> and <paramref name="High"/>. NaN breaks the line. So does 0 on a
/// logarithmic axis, where <paramref name="High"/> is then drawn as an upper limit.
/// </summary>
internal readonly record struct PlotPoint(double X, double Y, double Low = double.NaN, double High = double.NaN);

internal enum LegendPlace
{
    Below,

    /// <summary>Wherever inside the axes it hides least.</summary>
    Inside,
    TopLeft,
    TopRight,
    BottomLeft,
    BottomRight,
    None,
}

internal enum PlotStyle
{
    /// <summary>Measured points, joined by a line.</summary>
    Markers,

    /// <summary>One point that stands out from its curve.</summary>
    Highlight,
    Solid,
    Thin,
    Dashed,
    Dotted,
}
