namespace Ncsa.Analysis;

/// <summary>The counts of some frames at one point.</summary>
/// <param name="Total">All frames so far.</param>
/// <param name="Rounds">
/// What the total was at the end of each round. Shards cannot see each other's errors, so each runs on until its own are
/// enough. Merging then goes back to the round at which the errors of all of them together were.
/// </param>
/// <param name="FailedFrames">For each decoder, the indexes of the earliest frames in which it lost a user.</param>
internal sealed record PointProgress(Tally Total, Tally[] Rounds, long[][] FailedFrames)
{
    public static PointProgress Empty(Experiment experiment, int degrees) =>
        new(Tally.Empty(experiment, degrees), Rounds: [], [.. experiment.Decoders.Select(_ => Array.Empty<long>())]);

    /// <summary>Adds up progress over different frames of one seed, keeping the rounds of the first.</summary>
    public static PointProgress Sum(IReadOnlyList<PointProgress> parts, int listedFailures) => new(
        Tally.Sum(parts.Select(part => part.Total)),
        parts[0].Rounds,
        [.. parts[0].FailedFrames.Select((_, decoder) =>
            parts.SelectMany(part => part.FailedFrames[decoder]).Order().Take(listedFailures).ToArray())]);

    public bool IsPossible(Experiment experiment, int degrees) =>
        Rounds.Append(Total).All(tally => tally?.IsPossible(experiment, degrees) == true && tally.Frames <= Total.Frames)
        && FailedFrames.Length == experiment.Decoders.Length && !FailedFrames.Contains(null);
}
