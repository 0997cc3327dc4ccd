using Ncsa.Decode.Graph;
using Ncsa.Decode.Inactivation;
using Ncsa.Decode.Planning;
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
internal sealed class CheckedInactivation(Inactivator inactivator, Replayer replayer, PacketGate gate, long maxBytes)
    : IDisposable
{
    private readonly Examiner _examiner = new(maxBytes);
    private readonly KeptEquations _kept = new();
    private readonly UserSet _trusted = new();

    /// <inheritdoc cref="KeptEquations.NumberRows"/>
    public void NumberRows(Decoding decoding) => _kept.NumberRows(decoding);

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

        _examiner.ListChecks(decoding, new Derivation(planner.Plan, replayer, inactivator), _trusted, gate.Distrusted.Span);
        if (!_examiner.TestAll() && _examiner.FindSuspects() is { IsEmpty: false } suspects)
        {
            _kept.LeaveOut(decoding, suspects, names: []);
            _kept.LeaveOutSlots(decoding, gate.Distrusted.Span);
            decoding.Recovered.CopyFrom(_trusted, users);
            (decoding.StopReason, firstStep) = (StopReason.Finished, 0);
            Reopen(planner, decoding);
            planner.Exhaust();
            decoding.RowOperations += replayer.Run(planner.Plan, firstStep, decoding.ReplayRows);
            inactivator.Finish(planner, decoding, distrusted: []);
        }

        // Where repair failed, the packets that still pass may be enough to set propagation going again.
        (int delivered, int rejected) = (gate.Delivered.Count, gate.RejectedCount);
        gate.DeliverRecovered(decoding, inactivator.Stall.Inactive, planner.Plan.Steps.Span[firstStep..]);
        if (gate.Delivered.Count > delivered && gate.RejectedCount > rejected)
        {
            Reopen(planner, decoding);
            propagation.Exhaust(decoding);
        }
    }

    public void Dispose()
    {
        _examiner.Dispose();
        _kept.Dispose();
        _trusted.Dispose();
    }

    /// <summary>Starts a new plan, in which the users recovered so far need no steps.</summary>
    private static void Reopen<TRule, TLanes>(Planner<TRule, TLanes> planner, Decoding decoding)
        where TRule : struct, ISlotRule<TRule>
        where TLanes : unmanaged, ILanes<TLanes>
    {
        (UserSet known, int users) = (decoding.Recovered, decoding.Frame.UserCount);
        decoding.PlanningWork += planner.Work;
        planner.Open(decoding.Slots, users, known, decoding.Engine);
        for (int user = known.Next(0, users); user < users; user = known.Next(user + 1, users))
            planner.Assume(user);
    }
}
