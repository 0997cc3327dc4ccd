namespace Ncsa.Cli;

/// <summary>What the user has chosen of a figure. Null leaves a part as it is.</summary>
/// <param name="Labels">New names for the first curves of the legend, in its order.</param>
internal sealed record FigureLook(string[] Labels)
{
    public (int Width, int Height)? Size { get; init; }

    public string? Caption { get; init; }

    public string? XLabel { get; init; }

    public string? YLabel { get; init; }

    public Figure ApplyTo(Figure figure, Terminal terminal)
    {
        Queue<string> labels = new(Labels);
        PlotSeries[] series = [.. figure.Series.Select(each =>
            each.Name is not null && labels.TryDequeue(out string? label) ? each with { Name = label } : each)];
        if (labels.Count > 0)
            terminal.Notice($"The figure has no curve left for --label '{labels.Peek()}'.");

        return figure with
        {
            X = figure.X with { Label = XLabel ?? figure.X.Label },
            Y = figure.Y with { Label = YLabel ?? figure.Y.Label },
            Series = series,
            Title = Caption ?? figure.Title,
            Size = Size ?? figure.Size,
        };
    }
}
