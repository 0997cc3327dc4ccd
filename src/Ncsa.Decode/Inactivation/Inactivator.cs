using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ncsa.Decode;

/// <summary>Takes a stalled planner on to every user that the whole system determines.</summary>
/// <remarks>
/// Payload work stays sparse: the steps after the stall are replayed twice, first as if the inactivated packets were zero, which
/// gives the dense system its right side, and then with their real values. Only the inactivated users are solved densely.
/// </remarks>
internal sealed unsafe class Inactivator(int maxInactivated, long maxDenseBytes) : IDisposable
{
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
    public void Finish(Planner planner, Replayer replayer, Decoding decoding, ReadOnlySpan<int> distrusted)
    {
        int firstStep = planner.Plan.Count;
        _inactive.Count = _liveSlots.Count = 0;
        if (firstStep == decoding.Frame.UserCount)
            return;

        _chooser.Reset(decoding.Frame.UserCount);
        planner.FindLiveSlots(_chooser, _liveSlots);
        if (_liveSlots.Count == 0)
            return;

        bool fits = TryInactivate(planner, decoding) && TryBuildSystem(planner, decoding, firstStep, distrusted);
        decoding.InactivatedCount = _inactive.Count;
        decoding.PlanningWork += _chooser.Work;
        if (!fits)
        {
            GiveUp(planner, decoding, firstStep);
            return;
        }

        _system.ReduceStructure();
        if (decoding.Frame.PacketBytes > 0)
            SolvePayloads(planner, replayer, decoding, firstStep);
        _system.ForgetUndetermined(Inactive, planner.Plan.Items + firstStep);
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
    private bool TryInactivate(Planner planner, Decoding decoding)
    {
        for (int live = 0; ;)
        {
            int user = _chooser.Choose(decoding.Recovered);
            if (user == InactivationChooser.Nobody)
            {
                while (live < _liveSlots.Count && planner.Survey(_liveSlots.Items[live].Segment, _chooser) == 0)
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

            var assumed = new Step(user, 0);
            planner.Survey(&assumed, 1, _chooser);
            planner.Survey(planner.Plan.Items + firstStep, planner.Plan.Count - firstStep, _chooser);
        }
    }

    /// <summary>
    /// Gathers the checks. A slot that gave as many steps as it had independent equations has nothing more to say.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryBuildSystem(Planner planner, Decoding decoding, int firstStep, ReadOnlySpan<int> distrusted)
    {
        SlotTable slots = decoding.Frame.Slots;
        ushort* steps = _stepsOfSlot.Fill(slots.SegmentCount);
        for (int step = firstStep; step < planner.Plan.Count; step++)
            steps[slots.StartOf(planner.Plan.Items[step].Segment)]++;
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

        _system.Reset(decoding, planner, firstStep, Inactive, equations, maxDenseBytes);
        for (int i = 0; i < kept; i++)
            _system.AddSlot(_liveSlots.Items[i].Segment);
        return _system.Fits;
    }

    private void SolvePayloads(Planner planner, Replayer replayer, Decoding decoding, int firstStep)
    {
        foreach (int user in Inactive)
            NativeMemory.Clear(decoding.Packets[user], (nuint)decoding.Frame.PacketBytes);
        replayer.Run(planner, decoding, firstStep);
        if (_system.Rank == 0)
            return;
        _system.SolvePayloads(Inactive);
        replayer.Run(planner, decoding, firstStep);
    }

    private void GiveUp(Planner planner, Decoding decoding, int firstStep)
    {
        foreach (int user in Inactive)
            decoding.Recovered.Remove(user);
        for (int step = firstStep; step < planner.Plan.Count; step++)
            decoding.Recovered.Remove(planner.Plan.Items[step].User);
        decoding.StopReason = StopReason.InactivationLimit;
    }
}

/// <summary>
/// A slot that still had unknown users at the stall, and the number of its equations that were independent on them.
/// </summary>
internal readonly record struct LiveSlot(int Segment, int Rank);
