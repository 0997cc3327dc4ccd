namespace Ncsa.Analysis;

/// <summary>How far one shard has come at one point. Its frames are always the first ones of its share.</summary>
/// <param name="Total">All frames so far.</param>
/// <param name="Rounds">
/// What the total was at the end of each round. Shards cannot see each other's errors, so each runs on until its own are
/// enough. Merging then goes back to the round at which the errors of all of them together were.
/// </param>
/// <param name="FailedFrames">For each decoder, the indexes of the earliest frames in which it lost a user.</param>
internal sealed record PointProgress(Tally Total, Tally[] Rounds, long[][] FailedFrames)
{
    /// <summary>Adds up progress over different frames, keeping the rounds of the first.</summary>
    public static PointProgress Sum(IReadOnlyList<PointProgress> parts, int listedFailures) => new(
        Tally.Sum(parts.Select(part => part.Total)),
        parts[0].Rounds,
        [.. parts[0].FailedFrames.Select((_, decoder) =>
            parts.SelectMany(part => part.FailedFrames[decoder]).Order().Take(listedFailures).ToArray())]);

    /// <summary>Puts together what the unsharded run gives, if these shards are all there are and have come far enough.</summary>
    public static PointProgress Merge(IReadOnlyList<PointProgress> shards, Experiment experiment, bool haveAll)
    {
        PointProgress sum = Sum(shards, experiment.ListedFailures) with { Rounds = [] };
        int commonRounds = haveAll ? shards.Min(shard => shard.Rounds.Length) : 0;
        for (int round = 0; round < commonRounds; round++)
        {
            Tally total = Tally.Sum(shards.Select(shard => shard.Rounds[round]));
            sum = sum with { Rounds = [.. sum.Rounds, total] };
            if (experiment.HasEnoughErrors(total))
            {
                long[][] failedFrames =
                    [.. sum.FailedFrames.Select(frames => frames.Where(frame => frame < total.Frames).ToArray())];
                return new(total, sum.Rounds, failedFrames);
            }
        }
        return sum;
    }

    public SimulationStop StopOf(Experiment experiment, Shard shard) =>
        Rounds is [.., var last] && experiment.HasEnoughErrors(last) ? SimulationStop.Errors
        : Total.Frames == shard.ShareOf(experiment.MaxFrames) ? SimulationStop.Frames
        : SimulationStop.Unfinished;

    /// <summary>How many frames the shard will have run when it next has to look up.</summary>
    public long NextPause(Experiment experiment, Shard shard) =>
        shard.ShareOf(experiment.EndOfRound(Rounds.Length) ?? experiment.MaxFrames);

    /// <summary>Records the rounds that have just ended. With many shards, several can end on the same frame.</summary>
    public PointProgress CloseRounds(Experiment experiment, Shard shard) =>
        StopOf(experiment, shard) != SimulationStop.Errors && experiment.EndOfRound(Rounds.Length) is long end
        && shard.ShareOf(end) == Total.Frames
            ? (this with { Rounds = [.. Rounds, Total] }).CloseRounds(experiment, shard)
            : this;

    /// <summary>Whether a shard of this experiment could have come to this.</summary>
    public bool IsPossible(Experiment experiment, Shard shard, int degrees) =>
        Rounds.Append(Total).All(tally => tally?.IsPossible(experiment, degrees) == true)
        && Rounds.Index().All(round => experiment.EndOfRound(round.Index) is long end && shard.ShareOf(end) == round.Item.Frames)
        && Total.Frames >= (Rounds.LastOrDefault()?.Frames ?? 0) && Total.Frames <= NextPause(experiment, shard)
        && FailedFrames.Length == experiment.Decoders.Length && !FailedFrames.Contains(null);
}
