using Ncsa.Decode;
using Ncsa.Decode.Files;
using static Ncsa.Cli.Plural;

namespace Ncsa.Cli.Decoding;

/// <summary>Counts what <c>decode</c> recovered, and tells of it on standard error.</summary>
internal sealed class DecodeSummary(Terminal terminal)
{
    private readonly Screenful _contradictions = new(terminal);
    private readonly RepairSummary _repairs = new(terminal);
    private long _frames;
    private long _users;
    private long _recovered;
    private long _cappedFrames;
    private long _overBudgetFrames;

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
            _contradictions.Say(
                $"Contradiction in frame {reader.FrameIndex}, slot {reader.GetSlotNumber(slot)}, line {reader.GetSlotLine(slot)}.");
        }
    }

    public void AddRepair(FrameReader reader, DecodeResult result) => _repairs.AddFrame(reader, result);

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
            terminal.Say(_contradictions.Count == 0
                ? "Verification found no contradiction."
                : $"Verification found contradictions in {Count(_contradictions.Count, "slot")}: some packets may be wrong.");
        }

        return options.Repair ? _repairs.Print() : _contradictions.Count > 0 ? ExitCode.Contradiction : ExitCode.Success;
    }
}
