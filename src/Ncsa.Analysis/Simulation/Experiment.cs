using System.Globalization;
using System.Text.Json.Serialization;
using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>
/// A <see cref="SimulationPlan"/> as result files record it: what all shards, and all runs of one, must agree on.
/// </summary>
internal sealed record Experiment(
    string Phy,
    string PhyIdentity,
    long Field,
    long Polynomial,
    string Degrees,
    Arrivals Arrivals,
    Experiment.Point[] Points,
    DecoderKind[] Decoders,
    int? MaxIterations,
    ulong Seed,
    long MaxFrames,
    long? MaxFrameErrors,
    int ListedFailures,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] Experiment.RunShape? Runs = null)
{
    /// <summary>How many frames all shards together have run at the end of a round, when the error count is looked at.</summary>
    /// <returns>Null if there is no such round: no count is set, or the frame limit comes first.</returns>
    public long? EndOfRound(int round)
    {
        if (MaxFrameErrors is not long frames)
            return null;
        for (int i = 0; i < round && frames <= MaxFrames; i++)
            frames += (frames + 1) / 2;
        return frames <= MaxFrames ? frames : null;
    }

    public bool HasEnoughErrors(Tally tally) => tally.Losses.All(losses => losses.FrameErrors >= MaxFrameErrors);

    public string? FindFault()
    {
        if (Points.Length == 0 || !Points.All(point => point is { Load: > 0, Users: > 0, Slots: > 0 }))
            return "Every point needs a positive load, users and slots.";
        if (Decoders.Length == 0 || !Decoders.All(Enum.IsDefined) || Decoders.Distinct().Count() != Decoders.Length)
            return "A simulation needs one or more different decoders.";
        if (MaxIterations is not null && (MaxIterations < 0 || !Decoders.Any(SimulationPlan.TakesIterationCap)))
            return "An iteration cap must be 0 or more, and applies only to the peeling, batched and reference decoders.";
        if (MaxFrames < 1 || MaxFrames > SimulationPlan.FrameLimit || MaxFrameErrors < 1)
            return $"The limits on frames and frame errors must be from 1 to {SimulationPlan.FrameLimit}.";
        if (ListedFailures < 0 || ListedFailures > SimulationPlan.ListedFailureLimit)
            return $"From 0 to {SimulationPlan.ListedFailureLimit} failing frames can be listed.";
        if (Runs is not null && (Runs.Span < 1 || Runs.Window < 1 || !Enum.IsDefined(Runs.FirstCopy)))
            return "The span and the window must be at least one slot long, and the first copy random or now.";
        if (Runs is not null && (Decoders is not [DecoderKind.Batched] || MaxIterations is not null))
            return "A window decodes by batched BP to its end, so it takes no other decoder and no iteration cap.";
        return Enum.IsDefined(Arrivals) ? null : "The arrivals must be fixed or Poisson.";
    }

    /// <summary>The first setting in which the other experiment differs, in words, or null if there is none.</summary>
    public string? FindDifference(Experiment other) => Settings().Zip(other.Settings())
        .Where(pair => pair.First != pair.Second)
        .Select(pair => $"{pair.First.Name} is {pair.Second.Value}, not {pair.First.Value}")
        .FirstOrDefault();

    // The layer's name is left out, since its file may be at another path on another machine.
    private IEnumerable<(string Name, string Value)> Settings()
    {
        yield return ("physical layer", PhyIdentity);
        yield return ("field", $"GF({Field})");
        yield return ("polynomial", $"0x{Polynomial:X}");
        yield return ("degree distribution", Degrees);
        yield return ("span", Show(Runs?.Span));
        yield return ("first copy", $"{Runs?.FirstCopy}".ToLowerInvariant());
        yield return ("window", Show(Runs?.Window));
        yield return ("number of users", $"{Arrivals}");
        yield return ("number of loads", $"{Points.Length}");
        foreach (var (load, users, slots) in Points)
            yield return ("traffic", FormattableString.Invariant($"{users} users in {slots} slots (load {load})"));
        yield return ("list of decoders", string.Join(',', Decoders).ToLowerInvariant());
        yield return ("iteration cap", Show(MaxIterations));
        yield return ("seed", $"{Seed}");
        yield return ("error count", Show(MaxFrameErrors));
        yield return ("frame limit", Show(MaxFrames));
        yield return ("number of listed failures", $"{ListedFailures}");
    }

    private static string Show(long? limit) => limit?.ToString(CultureInfo.InvariantCulture) ?? "none";

    internal sealed record Point(double Load, int Users, int Slots);

    /// <summary>What frame-asynchronous traffic adds. A point's slots are then those in which users arrive.</summary>
    internal sealed record RunShape(int Span, FirstCopy FirstCopy, int Window);
}
