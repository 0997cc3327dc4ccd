using Ncsa.Analysis;
using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Cli;

internal enum PlotVariable
{
    Load,
    Slots,
    Snr,
    Erasure,
}

/// <summary>What one decoder did in one simulation as one variable changed.</summary>
/// <param name="Source">The name of the file that it came from.</param>
/// <param name="Result">The simulation.</param>
/// <param name="Variable">What changed.</param>
/// <param name="Points">The points, in the variable's order. There is at least one.</param>
internal sealed record RunCurve(string Source, SimulationResult Result, PlotVariable Variable, SimulationPoint[] Points)
{
    /// <summary>The user's name for the curve, if any.</summary>
    public string? Label { get; init; }

    public DecoderKind Decoder => Points[0].Decoder;

    /// <summary>Whether the frames have the same users throughout, so that the load and the slots change together.</summary>
    public bool HasFixedUsers => FixesUsers(Result);

    private string DecoderName => Wording.List(
        Wording.Decoder(Decoder),
        Result.MaxIterations is int cap && SimulationPlan.TakesIterationCap(Decoder) ? Wording.Count(cap, "iteration") : null);

    /// <summary>All that can set two curves apart, in words, with the decoder last. Null where there is nothing to say.</summary>
    private string?[] Settings =>
    [
        Wording.Layer(Variable == PlotVariable.Snr ? Result.Experiment.Phy : Result.PhysicalLayerName),
        Variable != PlotVariable.Snr && Result.Experiment.Swept.HasFlag(Sweep.Snr) ? $"SNR {Points[0].Snr} dB" : null,
        Points[0].Snr is null || Result.Experiment.Retries ? null : "no retries",
        Variable != PlotVariable.Erasure && (Points[0].Erasure > 0 || Result.Experiment.Swept.HasFlag(Sweep.Erasure))
            ? $"erasure {Points[0].Erasure}"
            : null,
        Result.Experiment.Field == 2 || Points[0].Snr is not null ? null : $"GF({Result.Experiment.Field})",
        Wording.Degrees(Result.Degrees),
        Result.Span is int span ? $"span {span:N0}" : null,
        Size,
        Variable != PlotVariable.Load && Points.All(point => point.Load == Points[0].Load) ? $"load {Points[0].Load:G6}" : null,
        Result.Window is int window ? $"window {window:N0}" : null,
        Result.FirstCopy == FirstCopy.Now ? "first copy at once" : null,
        Result is { Span: null, Arrivals: Arrivals.Poisson } ? "Poisson arrivals" : null,
        DecoderName,
    ];

    private string? Size =>
        Points.DistinctBy(point => point.SlotsPerFrame).Count() > 1 || Variable == PlotVariable.Slots
            ? HasFixedUsers ? $"frames of {Wording.Count(Points[0].UsersPerFrame, "user")}" : null
        : Result.Span is null ? $"frames of {Wording.Count(Points[0].SlotsPerFrame, "slot")}"
        : Result.Experiment.Swept.HasFlag(Sweep.Slots) ? $"runs of {Wording.Count(Points[0].SlotsPerFrame, "slot")}"
        : null;

    /// <summary>A curve for each decoder, and for each value of what else is swept.</summary>
    public static IEnumerable<RunCurve> Of(SimulationResult result, PlotVariable variable, string source = "")
    {
        if (variable == PlotVariable.Snr && result.Points[0].Snr is null)
            throw new UsageException($"'{source}' cannot be drawn against SNR: its layer, {result.PhysicalLayerName}, has none.");

        bool sizeMoves = variable is PlotVariable.Load or PlotVariable.Slots && FixesUsers(result);
        double? Held(SimulationPoint point, PlotVariable setting) =>
            setting == variable || (sizeMoves && setting is PlotVariable.Load or PlotVariable.Slots)
                ? null
                : ValueOf(point.Traffic, setting);
        return result.Points
            .GroupBy(point => (point.Decoder, Held(point, PlotVariable.Load), Held(point, PlotVariable.Slots),
                Held(point, PlotVariable.Snr), Held(point, PlotVariable.Erasure)))
            .Select(curve => curve.OrderBy(point => ValueOf(point.Traffic, variable)))
            .Select(points => new RunCurve(source, result, variable, [.. points]));
    }

    /// <summary>The variable that has the most values in any one result, or the first of several that do.</summary>
    public static PlotVariable VariableOf(params SimulationResult[] results) => Enum.GetValues<PlotVariable>().MaxBy(variable =>
        results.Max(result => result.Experiment.Points.DistinctBy(point => ValueOf(point, variable)).Count()));

    public static double ValueOf(Experiment.Point point, PlotVariable variable) => variable switch
    {
        PlotVariable.Load => point.Load,
        PlotVariable.Slots => point.Slots,
        PlotVariable.Snr => point.Snr ?? 0,
        _ => point.Erasure,
    };

    /// <summary>
    /// A name for each curve, from the settings in which they differ, and a caption from those that they share. What a user's
    /// label displaces from the legend moves to the caption.
    /// </summary>
    public static (string[] Names, string Caption) Describe(RunCurve[] curves)
    {
        string?[][] settings = [.. curves.Select(curve => curve.Settings)];
        bool Differs(int setting) => settings.Any(each => each[setting] != settings[0][setting]);
        string Phrase(string?[] words, bool differing) =>
            Wording.List(words.Where((_, setting) => Differs(setting) == differing));

        // A label that covers a file of several decoders leaves the decoder in the legend.
        bool namesDecoders = curves.GroupBy(curve => curve.Label).Any(same => same.DistinctBy(each => each.Decoder).Count() > 1);
        string[] differences = [.. settings.Select(each => Phrase(each, differing: true))];
        string Name(RunCurve curve, string difference) =>
            curve.Label is not null ? Wording.List(curve.Label, namesDecoders ? curve.DecoderName : null)
            : curves.Length == 1 ? curve.DecoderName
            : difference == "" || differences.Count(difference.Equals) > 1 ? Wording.List(difference, curve.Source)
            : difference;

        IEnumerable<string> displaced =
            from each in curves.Zip(settings)
            let difference = Phrase(namesDecoders ? each.Second[..^1] : each.Second, differing: true)
            where each.First.Label is not (null or "") && difference != ""
            select $"{each.First.Label}: {difference}";
        string[] caption = [Capitalise(Phrase(settings[0], differing: false)), .. displaced.Distinct()];
        return ([.. curves.Zip(differences, Name)], string.Join('\n', caption).Trim('\n'));
    }

    private static string Capitalise(string text) => text is [>= 'a' and <= 'z' and var first, .. var rest]
        ? char.ToUpperInvariant(first) + rest
        : text;

    private static bool FixesUsers(SimulationResult result) =>
        result.Span is null && result.Experiment.Varies(point => point.Slots) && !result.Experiment.Varies(point => point.Users);
}
