using Ncsa.Decode;
using Ncsa.Decode.Files;
using static Ncsa.Cli.Plural;

namespace Ncsa.Cli.Decoding;

/// <summary>Counts what <c>decode</c> recovered, and tells of it on standard error.</summary>
internal sealed class DecodeSummary(Terminal terminal)
{
    // One wrong equation can spoil thousands of slots. A log gets them all; a person gets a screenful.
    private const int ContradictionsOnScreen = 20;

    private long _frames;
    private long _users;
    private long _recovered;
    private long _cappedFrames;
    private long _overBudgetFrames;
    private long _contradictions;

    public void AddFrame(FrameReader reader, int recovered, StopReason stop)
    {
        _frames++;
        _users += reader.UserCount;
        _recovered += recovered;
        _cappedFrames += stop == StopReason.IterationLimit ? 1 : 0;
        _overBudgetFrames += stop == StopReason.InactivationLimit ? 1 : 0;
    }

    public void AddContradictions(FrameReader reader, ReadOnlySpan<int> slots)
    {
        foreach (int slot in slots)
        {
            if (++_contradictions <= ContradictionsOnScreen || !terminal.ErrorIsInteractive)
                terminal.Say($"Contradiction in frame {reader.FrameIndex}, slot {slot}, line {reader.GetSlotLine(slot)}.");
        }
    }

    /// <summary>Returns the exit code.</summary>
    public int Print(DecoderOptions options)
    {
        double lossRate = _users == 0 ? 0 : (double)(_users - _recovered) / _users;
        terminal.Say($"Recovered {_recovered} of {Count(_users, "user")} in {Count(_frames, "frame")}; loss rate {lossRate:G4}.");
        if (_cappedFrames > 0)
            terminal.Say($"The cap of {Count(options.MaxIterations ?? 0, "iteration")} stopped {Count(_cappedFrames, "frame")}.");
        if (_overBudgetFrames > 0)
        {
            terminal.Say($"The inactivation budget stopped {Count(_overBudgetFrames, "frame")}: "
                + "raise --max-inactivated or --max-memory to recover more.");
        }

        if (options.Verify)
        {
            terminal.Say(_contradictions == 0
                ? "Verification found no contradiction."
                : $"Verification found contradictions in {Count(_contradictions, "slot")}: some packets may be wrong.");
        }

        return _contradictions > 0 ? ExitCode.Contradiction : ExitCode.Success;
    }
}
