using Ncsa.Decode;
using static Ncsa.Cli.Plural;

namespace Ncsa.Cli.Decoding;

/// <summary>Tells on standard error what <c>decode --repair</c> left out, and how far the packets can be trusted.</summary>
internal sealed class RepairSummary(Terminal terminal)
{
    private readonly Screenful _suspects = new(terminal);
    private readonly Screenful _failures = new(terminal);
    private long _recovered;
    private long _unconfirmed;

    public void AddFrame(FrameInput input, DecodeResult result)
    {
        long frame = input.Reader.FrameIndex;
        foreach (var (slot, equation) in result.Suspects)
            _suspects.Say($"Suspect in {input.Place(slot, equation)}.");
        if (!result.EquationsAgree)
            _failures.Say($"Repair failed in frame {frame}, and withheld {Count(result.WithheldCount, "packet")}.");
        _recovered += result.RecoveredCount;
        _unconfirmed += result.RecoveredCount - result.ConfirmedCount;
    }

    /// <summary>Returns the exit code.</summary>
    public int Print()
    {
        string leftOut = $"Repair left out {Count(_suspects.Count, "equation")}";
        terminal.Say(
            _failures.Count > 0 ? $"{leftOut}, and failed in {Count(_failures.Count, "frame")}: some packets may be wrong."
            : _suspects.Count > 0 ? $"{leftOut}, and those that were kept agree."
            : "Repair found no contradiction.");
        terminal.Say($"Packets that no spare equation confirms: {_unconfirmed} of {_recovered}.");
        return _failures.Count > 0 ? ExitCode.Contradiction : ExitCode.Success;
    }
}
