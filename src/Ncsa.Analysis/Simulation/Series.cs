using System.Text.Json.Serialization;

namespace Ncsa.Analysis;

/// <summary>
/// How far one shard of one seed has come at one point. Its frames are always the first ones of its share, so their number
/// tells which they are, and whether another series has them too.
/// </summary>
internal sealed record Series(Experiment.Point Point, ulong Seed, Shard Shard, StopRule Limits, PointProgress Progress)
{
    [JsonIgnore]
    public long Frames => Progress.Total.Frames;

    [JsonIgnore]
    public SimulationStop Stop =>
        Progress.Rounds is [.., var last] && Limits.HasEnoughErrors(last) ? SimulationStop.Errors
        : Frames >= Shard.ShareOf(Limits.MaxFrames) ? SimulationStop.Frames
        : SimulationStop.Unfinished;

    /// <summary>How many frames the shard will have run when it next has to look up.</summary>
    [JsonIgnore]
    public long NextPause => Shard.ShareOf(Limits.EndOfRound(Progress.Rounds.Length) ?? Limits.MaxFrames);

    /// <summary>Whether a run could have come to this that had these limits from its start.</summary>
    [JsonIgnore]
    public bool IsOnSchedule => Frames <= NextPause && Progress.Rounds.Index().All(round =>
        Limits.EndOfRound(round.Index) is long end && Shard.ShareOf(end) == round.Item.Frames);

    /// <summary>The same frames under other limits. Rounds that would have ended earlier end now.</summary>
    public Series Under(StopRule limits)
    {
        IEnumerable<Tally> rounds = Progress.Rounds.TakeWhile((_, round) =>
            limits.MaxFrameErrors == Limits.MaxFrameErrors && limits.EndOfRound(round) is not null);
        return (this with { Limits = limits }).At(Progress with { Rounds = [.. rounds] });
    }

    /// <summary>Moves on, and records the rounds that have ended. With many shards, several can end on the same frame.</summary>
    public Series At(PointProgress progress)
    {
        Series next = this with { Progress = progress };
        return next.Stop != SimulationStop.Errors && Limits.EndOfRound(progress.Rounds.Length) is long end
            && Shard.ShareOf(end) <= next.Frames
            ? At(progress with { Rounds = [.. progress.Rounds, progress.Total] })
            : next;
    }
}
