using Ncsa.Decode.Graph;
using Ncsa.Decode.Inactivation;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Planning;
using Ncsa.Decode.Plans;
using Ncsa.Decode.Repair;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Rules;
using Ncsa.Decode.Solving;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Checking;

/// <summary>
/// Finishes a frame whose packets so far have passed a gate. Inactivation solves for all others at once, so one wrong equation
/// would spoil most of them before any could be checked. It is therefore repaired first.
/// </summary>
/// <remarks>The packets from before the stall are never touched, so this only adds to what belief propagation finds.</remarks>
internal sealed class CheckedInactivation(
    Arena arena, Inactivator inactivator, Replayer replayer, PacketGate gate, long maxBytes)
{
    private readonly Examiner _examiner = new(arena, maxBytes);
    private readonly KeptEquations _numbered = new(arena), _kept = new(arena);
    private readonly UserSet _trusted = new(arena);

    /// <inheritdoc cref="KeptEquations.NumberRows"/>
    public Decoding NumberRows(Decoding decoding) => _numbered.NumberRows(decoding);

    public void Finish<TRule, TLanes>(
        Planner<TRule, TLanes> planner, CheckedPropagation<TRule, TLanes> propagation, Decoding decoding)
        where TRule : struct, ISlotRule<TRule>
        where TLanes : unmanaged, ILanes<TLanes>
    {
        int firstStep = planner.Plan.Count, users = decoding.Frame.UserCount;
        _trusted.CopyFrom(decoding.Recovered, users);
        inactivator.Finish(planner, decoding, gate.Distrusted.Span);
        if (!inactivator.HasSolution)
            return;

        _kept.Reset();
        Decoding kept = decoding;
        for (int round = 0; round < Repairer.MaxRounds && FindSuspects(kept, planner.Plan) is [_, ..] suspects; round++)
        {
            kept = _kept.LeaveOutSlots(_kept.LeaveOut(kept, suspects), gate.Distrusted.Span);
            kept.Recovered.CopyFrom(_trusted, users);
            (kept.Outcome.StopReason, firstStep) = (StopReason.Finished, 0);
            Reopen(planner, kept);
            planner.Exhaust();
            kept.Outcome.RowOperations += replayer.Run(planner.Plan, firstStep, kept.ReplayRows);
            inactivator.Finish(planner, kept, distrusted: []);
        }

        // Propagation then goes on with all equations: the check tells the sound suspects from the wrong, and where repair
        // failed, the packets that still pass may be enough to end the stall.
        (int delivered, int rejected) = (gate.Delivered.Count, decoding.Outcome.Rejected.Count);
        gate.DeliverRecovered(decoding, inactivator.Stall.Inactive, planner.Plan.Steps.Span[firstStep..]);
        if (gate.Delivered.Count > delivered && (decoding.Outcome.Rejected.Count > rejected || kept != decoding))
        {
            Reopen(planner, decoding);
            propagation.Exhaust(decoding);
        }
    }

    /// <summary>Starts a new plan, in which the users recovered so far need no steps.</summary>
    private static void Reopen<TRule, TLanes>(Planner<TRule, TLanes> planner, Decoding decoding)
        where TRule : struct, ISlotRule<TRule>
        where TLanes : unmanaged, ILanes<TLanes>
    {
        (UserSet known, int users) = (decoding.Recovered, decoding.Frame.UserCount);
        decoding.Outcome.PlanningWork += planner.Work;
        planner.Open(decoding.Slots, users, known, decoding.Engine);
        for (int user = known.Next(0, users); user < users; user = known.Next(user + 1, users))
            planner.Assume(user);
    }

    private ReadOnlySpan<int> FindSuspects(Decoding decoding, Plan plan) => !inactivator.HasSolution
        || _examiner.Test(decoding, new Derivation(plan, replayer, inactivator), _kept.LeftOut, _trusted, gate.Distrusted.Span)
            ? []
            : _examiner.FindSuspects();
}
