using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Planning;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Rules;
using Ncsa.Decode.Solving;
using Ncsa.Decode.Threading;
using Ncsa.Decode.Verification;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Inactivation;

/// <summary>Takes a stalled planner on to every user that the whole system determines.</summary>
/// <remarks>
/// Payload work stays sparse: the steps after the stall are replayed twice, first as if the inactivated packets were zero, which
/// gives the dense system its right side, and then with their real values. Only the inactivated users are solved densely.
/// </remarks>
internal sealed unsafe class Inactivator(Budget budget, WorkerTeam team, Replayer replayer) : IDisposable
{
    public const int DefaultMaxInactivated = 32_768;
    public const long DefaultMaxDenseBytes = 1L << 30;

    private readonly InactivationChooser _chooser = new();
    private readonly InactiveSystem _system = new(team);
    private readonly CheckList _checks = new();
    private readonly NativeList<LiveSlot> _liveSlots = new();
    private readonly NativeList<int> _inactive = new();
    private readonly NativeBuffer<ushort> _stepsOfSlot = new();

    /// <summary>What the last call planned. Its users are all that it may have recovered.</summary>
    public Stall Stall { get; private set; }

    /// <summary>Whether the last call wrote packets. If not, it changed nothing, and what follows here has no meaning.</summary>
    public bool HasSolution { get; private set; }

    /// <summary>The users whose packets are those of one solution of the equations, whether or not there are others.</summary>
    public UserSet Solved { get; } = new();

    public Basis Basis => _system.Basis;

    /// <summary>Finishes a frame whose plan so far has been replayed.</summary>
    /// <param name="planner">The stalled planner.</param>
    /// <param name="decoding">Receives the users, packets and counts.</param>
    /// <param name="distrusted">The first segments of slots that gave a wrong packet, to be kept out of the dense system.</param>
    public void Finish<TRule, TLanes>(Planner<TRule, TLanes> planner, Decoding decoding, ReadOnlySpan<int> distrusted)
        where TRule : struct, ISlotRule<TRule>
        where TLanes : unmanaged, ILanes<TLanes>
    {
        (Stall, HasSolution) = (new Stall(planner.Plan, planner.Plan.Count, _inactive), false);
        _inactive.Count = _liveSlots.Count = 0;
        if (Stall.FirstStep == decoding.Frame.UserCount)
            return;

        _chooser.Reset(decoding.Frame.UserCount);
        new SlotSurvey<TRule>(planner.States).FindLiveSlots(_chooser, _liveSlots);
        if (_liveSlots.Count == 0)
            return;

        Inactivate(planner, decoding.Recovered);
        decoding.PlanningWork += _chooser.Work;
        ListChecks(decoding.Slots, distrusted);
        HasSolution = TrySolveStructure(decoding);
        for (int node = 0; !HasSolution && node < Stall.UserCount; node++)
            decoding.Recovered.Remove(Stall.UserOf(node));
        if (HasSolution && decoding.Frame.PacketBytes > 0)
            decoding.RowOperations += Replay(decoding.ReplayRows);
    }

    /// <summary>Computes the solution from any payloads and earlier packets, and returns the row operations that it took.</summary>
    public long Replay(in ReplayRows rows)
    {
        foreach (int user in _inactive.Span)
            NativeMemory.Clear(rows.Packets[user], (nuint)rows.PacketBytes);
        long rowOperations = replayer.Run(Stall.Plan, Stall.FirstStep, rows);
        return Basis.Rank == 0 ? rowOperations : rowOperations + Basis.Solve(rows) + replayer.Run(Stall.Plan, Stall.FirstStep, rows);
    }

    public void Dispose()
    {
        _chooser.Dispose();
        _system.Dispose();
        _checks.Dispose();
        _liveSlots.Dispose();
        _inactive.Dispose();
        _stepsOfSlot.Dispose();
        Solved.Dispose();
    }

    /// <summary>Inactivates and propagates in turn until no equation has an unknown user. This is linear, so it has no budget.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Inactivate<TRule, TLanes>(Planner<TRule, TLanes> planner, UserSet known)
        where TRule : struct, ISlotRule<TRule>
        where TLanes : unmanaged, ILanes<TLanes>
    {
        var survey = new SlotSurvey<TRule>(planner.States);
        for (int live = 0; ;)
        {
            int user = _chooser.Choose(known);
            if (user == InactivationChooser.Nobody)
            {
                while (live < _liveSlots.Count && survey.Survey(_liveSlots.Items[live].Segment, _chooser) == 0)
                    live++;
                if (live == _liveSlots.Count)
                    return;
                user = _chooser.LastSeen;
            }

            _inactive.Add(user);
            int firstStep = planner.Plan.Count;
            planner.Assume(user);
            planner.Exhaust();

            survey.Survey(planner.EdgesOf([new Step(user, 0)]), _chooser);
            survey.Survey(planner.EdgesOf(planner.Plan.Steps.Span[firstStep..]), _chooser);
        }
    }

    /// <summary>A slot that gave as many steps as it had independent equations has nothing more to say.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ListChecks(SlotTable slots, ReadOnlySpan<int> distrusted)
    {
        ReadOnlySpan<ushort> steps = StepCounts.Of(Stall.Steps, slots, distrusted, _stepsOfSlot);
        _checks.Reset(slots);
        foreach (LiveSlot slot in _liveSlots.Span)
        {
            if (steps[slot.Segment] < slot.Rank)
                _checks.AddSlot(slot.Segment);
        }
    }

    /// <summary>Leaves the recovered users as those that are determined, and returns whether their packets can be computed.</summary>
    private bool TrySolveStructure(Decoding decoding)
    {
        Basis.Reset(decoding);
        if (!_system.TryReduce(decoding, Stall, _checks, budget))
        {
            decoding.StopReason = StopReason.InactivationLimit;
            return false;
        }

        UserSet recovered = decoding.Recovered;
        int before = recovered.Count() - Stall.UserCount;
        if (!_system.IsComplete)
            _system.RemoveRefused(Stall, recovered);
        Solved.CopyFrom(recovered, decoding.Frame.UserCount);
        _system.RemoveUndetermined(Stall, decoding.Engine, recovered);

        // Every inactivated packet is written. As many as there are equations take no more than the payloads do.
        bool fits = (long)(_inactive.Count - decoding.Slots.EquationCount) * decoding.Frame.PacketBytes <= budget.MaxBytes;
        bool gains = recovered.Count() > before;
        decoding.InactivatedCount = _system.ColumnCount;
        if (!_system.IsComplete || (gains && !fits))
            decoding.StopReason = StopReason.InactivationLimit;
        return fits && (gains || _system.IsComplete);
    }
}
