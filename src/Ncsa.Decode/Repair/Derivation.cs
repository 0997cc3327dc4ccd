using Ncsa.Decode.Graph;
using Ncsa.Decode.Inactivation;
using Ncsa.Decode.Plans;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Solving;

namespace Ncsa.Decode.Repair;

/// <summary>How the packets of a decode follow from its payloads: a plan, and what inactivation added to it.</summary>
internal readonly struct Derivation(Plan plan, Replayer replayer, Inactivator? inactivator)
{
    public Plan Plan => plan;

    /// <summary>The inactivator, if the packets depend on it.</summary>
    public Inactivator? Inactivation => inactivator is { HasSolution: true } ? inactivator : null;

    /// <summary>The number of steps before any stall.</summary>
    public int PlainSteps => inactivator?.FirstStep ?? plan.Count;

    /// <summary>The users whose packets can be put into equations, which may be more than are determined.</summary>
    public UserSet Solved(Decoding decoding) => Inactivation?.Solved ?? decoding.Recovered;

    /// <summary>Derives packets from other payloads.</summary>
    public void Replay(in ReplayRows rows)
    {
        replayer.Run(plan, 0, rows);
        Inactivation?.Replay(rows);
    }
}

/// <summary>A solver that can say how it came by its packets.</summary>
internal interface IDerivingSolver : ISolver
{
    /// <summary>That of the last decode.</summary>
    Derivation Derivation { get; }
}
