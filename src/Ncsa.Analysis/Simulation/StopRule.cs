namespace Ncsa.Analysis;

/// <summary>When a point ends. Both limits are for all shards of one seed together.</summary>
internal sealed record StopRule(long MaxFrames, long? MaxFrameErrors)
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

    public string? FindFault() => MaxFrames < 1 || MaxFrames > SimulationPlan.FrameLimit || MaxFrameErrors < 1
        ? $"The limits on frames and frame errors must be from 1 to {SimulationPlan.FrameLimit}."
        : null;
}
