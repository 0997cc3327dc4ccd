using Ncsa.Analysis;
using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Cli;

/// <summary>What one decoder did over the loads of one simulation.</summary>
/// <param name="Source">The name of the file that it came from.</param>
/// <param name="Result">The simulation.</param>
/// <param name="Decoder">The decoder.</param>
internal sealed record RunCurve(string Source, SimulationResult Result, DecoderKind Decoder)
{
    /// <summary>The user's name for the curve, if any.</summary>
    public string? Label { get; init; }

    /// <summary>The points that have any users, in order of load.</summary>
    public SimulationPoint[] Points { get; } =
        [.. Result.Points.Where(point => point.Decoder == Decoder && point.Users > 0).OrderBy(point => point.Load)];

    /// <summary>The slots of a frame, if they are the same at every load.</summary>
    public int? Slots => Result.Span is null ? Common(point => point.SlotsPerFrame) : null;

    private string DecoderName => Wording.List(
        Wording.Decoder(Decoder),
        Result.MaxIterations is int cap && SimulationPlan.TakesIterationCap(Decoder) ? Wording.Count(cap, "iteration") : null);

    /// <summary>All that can set two curves apart, in words, with the decoder last. Null where there is nothing to say.</summary>
    private string?[] Settings =>
    [
        Wording.Layer(Result.PhysicalLayerName),
        Result.Experiment.Field == 2 ? null : $"GF({Result.Experiment.Field})",
        Wording.Degrees(Result.Degrees),
        Result.Span is int span ? $"span {span:N0}"
            : Slots is int slots ? $"frames of {Wording.Count(slots, "slot")}"
            : Common(point => point.UsersPerFrame) is int users ? $"frames of {Wording.Count(users, "user")}"
            : "frames of several sizes",
        Result.Window is int window ? $"window {window:N0}" : null,
        Result.FirstCopy == FirstCopy.Now ? "first copy at once" : null,
        Result is { Span: null, Arrivals: Arrivals.Poisson } ? "Poisson arrivals" : null,
        DecoderName,
    ];

    public static IEnumerable<RunCurve> Of(SimulationResult result, string source = "") =>
        result.Experiment.Decoders.Select(decoder => new RunCurve(source, result, decoder));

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

    private int? Common(Func<SimulationPoint, int> size) =>
        Result.Points.Select(size).Distinct().ToArray() is [var only] ? only : null;
}
