namespace Ncsa.Cli;

/// <summary>What the user has chosen of a figure. Null leaves a part as it is.</summary>
/// <param name="Labels">New names for the first curves of the legend, in its order.</param>
internal sealed record FigureLook(string[] Labels)
{
    public (int Width, int Height)? Size { get; init; }

    public string? Caption { get; init; }

    public string? XLabel { get; init; }

    public string? YLabel { get; init; }

    public (double? Min, double? Max) XLimits { get; init; }

    public (double? Min, double? Max) YLimits { get; init; }

    public LegendPlace? Legend { get; init; }

    public Figure ApplyTo(Figure figure, Terminal terminal)
    {
        Queue<string> labels = new(Labels);
        PlotSeries[] series = [.. figure.Series.Select(each =>
            each.Name is not null && labels.TryDequeue(out string? label) ? Rename(each, label) : each)];
        if (labels.Count > 0)
            terminal.Notice($"The figure has no curve left for --label '{labels.Peek()}'.");

        return figure with
        {
            X = Adjust(figure.X, XLabel, XLimits, "--x-limits"),
            Y = Adjust(figure.Y, YLabel, YLimits, "--y-limits"),
            Series = series,
            Title = Caption ?? figure.Title,
            Size = Size ?? figure.Size,
            Legend = Legend ?? figure.Legend,
        };
    }

    private static PlotSeries Rename(PlotSeries series, string name) =>
        series with { Name = name, Prediction = series.Prediction is null ? null : name };

    // A limit of the figure's own gives way where the user's would pass it. So does 0, as a logarithmic axis's lower limit.
    private static PlotAxis Adjust(PlotAxis axis, string? label, (double? Min, double? Max) limits, string option)
    {
        if (axis.Logarithmic && (limits.Min < 0 || limits.Max <= 0))
            throw new UsageException($"{option}: this axis is logarithmic, so its limits must be above 0.");
        return axis with
        {
            Label = label ?? axis.Label,
            Min = limits.Min is double min && (min > 0 || !axis.Logarithmic) ? min : axis.Min >= limits.Max ? null : axis.Min,
            Max = limits.Max ?? (axis.Max <= limits.Min ? null : axis.Max),
        };
    }
}
