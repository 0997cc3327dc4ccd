using Ncsa.Decode;
using static Ncsa.Cli.Plural;

namespace Ncsa.Cli.Decoding;

/// <summary>Counts what <c>decode</c> recovered, and tells of it on standard error.</summary>
internal sealed class DecodeSummary(DecoderOptions options, Terminal terminal)
{
    private readonly Screenful _contradictions = new(terminal);
    private readonly RepairSummary _repairs = new(terminal);
    private long _frames;
    private long _users;
    private long _recovered;
    private long _cappedFrames;
    private long _overBudgetFrames;

    /// <summary>How often the packet check has said no.</summary>
    public long Rejected { get; set; }

    public void AddFrame(int users, int recovered, int rejected, StopReason stop)
    {
        _frames++;
        _users += users;
        Rejected += rejected;
        _recovered += recovered;
        _cappedFrames += stop == StopReason.IterationLimit ? 1 : 0;
        _overBudgetFrames += stop == StopReason.InactivationLimit ? 1 : 0;
    }

    /// <summary>Names what verification or repair found in the reader's frame.</summary>
    public void AddFindings(FrameInput input, DecodeResult result)
    {
        if (options.Repair)
            _repairs.AddFrame(input, result);
        foreach (int slot in options.Verify ? result.ContradictingSlots : [])
            AddContradiction(input.Place(slot));
    }

    public void AddContradiction(string place) => _contradictions.Say($"Contradiction in {place}.");

    /// <summary>Returns the exit code.</summary>
    public int Print()
    {
        string lossRate = Rates.Text(_users == 0 ? 0 : (double)(_users - _recovered) / _users, "G4");
        terminal.Say($"Recovered {_recovered} of {Count(_users, "user")} in {Count(_frames, "frame")}; loss rate {lossRate}.");
        if (_cappedFrames > 0)
            terminal.Say($"The cap of {Count(options.MaxIterations ?? 0, "iteration")} stopped {Count(_cappedFrames, "frame")}.");
        if (_overBudgetFrames > 0)
        {
            terminal.Say($"The inactivation budget stopped {Count(_overBudgetFrames, "frame")}: "
                + "raise --max-inactivated or --max-memory to recover more.");
        }

        return PrintFindings();
    }

    /// <summary>Tells of the check, verification and repair alone, and returns the exit code.</summary>
    public int PrintFindings()
    {
        if (options.PacketCheck is not null)
            terminal.Say($"The check refused {Count(Rejected, "packet")}.");
        if (options.Verify)
        {
            terminal.Say(_contradictions.Count == 0
                ? "Verification found no contradiction."
                : $"Verification found contradictions in {Count(_contradictions.Count, "slot")}: some packets may be wrong.");
        }

        return options.Repair ? _repairs.Print() : _contradictions.Count > 0 ? ExitCode.Contradiction : ExitCode.Success;
    }
}
