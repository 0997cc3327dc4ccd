using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Planning;
using Ncsa.Decode.Plans;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Rules;
using Ncsa.Decode.Solving;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Inactivation;

/// <summary>Takes a stalled planner on to every user that the whole system determines.</summary>
/// <remarks>
/// Payload work stays sparse: the steps after the stall are replayed twice, first as if the inactivated packets were zero, which
/// gives the dense system its right side, and then with their real values. Only the inactivated users are solved densely.
/// </remarks>
internal sealed unsafe class Inactivator(int maxInactivated, long maxDenseBytes) : IDisposable
{
    public const int DefaultMaxInactivated = 32_768;
    public const long DefaultMaxDenseBytes = 1L << 30;

    private readonly InactivationChooser _chooser = new();
    private readonly InactiveSystem _system = new();
    private readonly NativeList<LiveSlot> _liveSlots = new();
    private readonly NativeList<int> _inactive = new();
    private readonly NativeBuffer<ushort> _stepsOfSlot = new();

    /// <summary>
    /// The users that the last call inactivated. They and the steps that it planned are all that it may have recovered.
    /// </summary>
    public ReadOnlySpan<int> Inactive => _inactive.Span;

    /// <summary>Finishes a frame whose plan so far has been replayed.</summary>
    /// <param name="planner">The stalled planner.</param>
    /// <param name="replayer">Does the payload work.</param>
    /// <param name="decoding">Receives the users, packets and counts.</param>
    /// <param name="distrusted">The first segments of slots that gave a wrong packet, to be kept out of the dense system.</param>
    public void Finish<TRule, TLanes>(
        Planner<TRule, TLanes> planner, Replayer replayer, Decoding decoding, ReadOnlySpan<int> distrusted)
        where TRule : struct, ISlotRule<TRule>
        where TLanes : unmanaged, ILanes<TLanes>
    {
        int firstStep = planner.Plan.Count;
        _inactive.Count = _liveSlots.Count = 0;
        if (firstStep == decoding.Frame.UserCount)
            return;

        _chooser.Reset(decoding.Frame.UserCount);
        new SlotSurvey<TRule>(planner.States).FindLiveSlots(_chooser, _liveSlots);
        if (_liveSlots.Count == 0)
            return;

        bool fits = TryInactivate(planner, decoding) && TryBuildSystem(planner.Plan, decoding, firstStep, distrusted);
        decoding.InactivatedCount = _inactive.Count;
        decoding.PlanningWork += _chooser.Work;
        if (!fits)
        {
            GiveUp(planner.Plan, decoding, firstStep);
            return;
        }

        _system.ReduceStructure();
        if (decoding.Frame.PacketBytes > 0)
            SolvePayloads(planner.Plan, replayer, decoding, firstStep);
        _system.ForgetUndetermined(Inactive, planner.Plan.Steps.Span[firstStep..]);
    }

    public void Dispose()
    {
        _chooser.Dispose();
        _system.Dispose();
        _liveSlots.Dispose();
        _inactive.Dispose();
        _stepsOfSlot.Dispose();
    }

    /// <summary>Inactivates and propagates in turn until no equation has an unknown user, or the budget is spent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryInactivate<TRule, TLanes>(Planner<TRule, TLanes> planner, Decoding decoding)
        where TRule : struct, ISlotRule<TRule>
        where TLanes : unmanaged, ILanes<TLanes>
    {
        var survey = new SlotSurvey<TRule>(planner.States);
        for (int live = 0; ;)
        {
            int user = _chooser.Choose(decoding.Recovered);
            if (user == InactivationChooser.Nobody)
            {
                while (live < _liveSlots.Count && survey.Survey(_liveSlots.Items[live].Segment, _chooser) == 0)
                    live++;
                if (live == _liveSlots.Count)
                    return true;
                user = _chooser.LastSeen;
            }

            if (_inactive.Count == maxInactivated)
                return false;

            _inactive.Add(user);
            int firstStep = planner.Plan.Count;
            planner.Assume(user);
            planner.Exhaust();

            survey.Survey(planner.EdgesOf([new Step(user, 0)]), _chooser);
            survey.Survey(planner.EdgesOf(planner.Plan.Steps.Span[firstStep..]), _chooser);
        }
    }

    /// <summary>
    /// Gathers the checks. A slot that gave as many steps as it had independent equations has nothing more to say.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryBuildSystem(Plan plan, Decoding decoding, int firstStep, ReadOnlySpan<int> distrusted)
    {
        SlotTable slots = decoding.Frame.Slots;
        ushort* steps = _stepsOfSlot.Fill(slots.SegmentCount);
        foreach (Step step in plan.Steps.Span[firstStep..])
            steps[slots.StartOf(step.Segment)]++;
        foreach (int segment in distrusted)
            steps[segment] = ushort.MaxValue;

        int kept = 0, equations = 0;
        foreach (LiveSlot slot in _liveSlots.Span)
        {
            if (steps[slot.Segment] >= slot.Rank)
                continue;
            _liveSlots.Items[kept++] = slot;
            equations += slots.Segments[slot.Segment].Equations;
        }

        _system.Reset(decoding, plan, firstStep, Inactive, equations, maxDenseBytes);
        for (int i = 0; i < kept; i++)
            _system.AddSlot(_liveSlots.Items[i].Segment);
        return _system.Fits;
    }

    private void SolvePayloads(Plan plan, Replayer replayer, Decoding decoding, int firstStep)
    {
        foreach (int user in Inactive)
            NativeMemory.Clear(decoding.Packets[user], (nuint)decoding.Frame.PacketBytes);
        decoding.RowOperations += replayer.Run(plan, firstStep, decoding.ReplayRows);
        if (_system.Rank == 0)
            return;
        _system.SolvePayloads(Inactive);
        decoding.RowOperations += replayer.Run(plan, firstStep, decoding.ReplayRows);
    }

    private void GiveUp(Plan plan, Decoding decoding, int firstStep)
    {
        foreach (int user in Inactive)
            decoding.Recovered.Remove(user);
        foreach (Step step in plan.Steps.Span[firstStep..])
            decoding.Recovered.Remove(step.User);
        decoding.StopReason = StopReason.InactivationLimit;
    }
}

/// <summary>
/// A slot that still had unknown users at the stall, and the number of its equations that were independent on them.
/// </summary>
internal readonly record struct LiveSlot(int Segment, int Rank);
