using System.Diagnostics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Rules;
using Ncsa.Kernels;

namespace Ncsa.Decode.Planning;

/// <summary>
/// Belief propagation on a sliding graph, a user at a time. It recovers the users that iterations would, and can stop after any.
/// </summary>
internal sealed unsafe class Cascade<TRule>(SlidingGraph graph) : IDisposable
    where TRule : struct, ISlotRule<TRule>
{
    private readonly NativeList<Step> _offers = new();
    private int _taken;
    private long _retiredWideBytes;

    public SlotStates<TRule> States { get; } = new();

    public void Reset(RowEngine engine)
    {
        States.Reset(graph.Slots, engine);
        _retiredWideBytes = _offers.Count = _taken = 0;
    }

    /// <summary>Admits the next waiting slot, and finds who it solves given the known users.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Admit()
    {
        (int first, int end) = graph.Admit();
        States.Reserve(first, end);
        States.Open(first, end);
        bool hasEquations = graph.Slots.Segments[first].Equations > 0, isReady = false;
        for (int segment = first; segment < end; segment++)
        {
            uint known = graph.Connect(segment);
            isReady |= hasEquations && States.LearnAll(segment, known);
        }

        // Only now, since one segment of a wide slot can solve a user of another.
        for (int segment = first; isReady && segment < end; segment++)
            States.Solve(segment, _offers);
    }

    /// <summary>Retires the oldest slot. No step may be on offer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void RetireOldest(NativeList<int> lost)
    {
        Debug.Assert(_offers.Count == 0);
        if (graph.Slots.HasWideSlots && graph.Slots.Segments[graph.Oldest].IsWide)
            _retiredWideBytes += States.Wide.BytesOf(graph.Oldest);
        graph.RetireOldest(lost);
    }

    /// <inheritdoc cref="SlidingGraph.Release"/>
    public void Release()
    {
        if (_retiredWideBytes > 0)
            States.Wide.Retire(_retiredWideBytes);
        _retiredWideBytes = 0;
    }

    /// <summary>Finds the oldest step on offer whose user is unknown, without taking it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryPeek(out Step step)
    {
        for (; _taken < _offers.Count; _taken++)
        {
            step = _offers.Items[_taken];
            if (!graph.Users[step.User]->IsKnown)
                return true;
        }

        _offers.Count = _taken = 0;
        step = default;
        return false;
    }

    /// <summary>Takes the step just found: its user becomes known, and that user's slots are told.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Accept(Step step)
    {
        _taken++;
        OpenUser* user = graph.Users[step.User];
        user->IsKnown = true;
        for (int copies = user->Copies, place = user->NewestEdge; copies > 0; copies--)
        {
            uint edge = graph.Follow(ref place);
            if (edge != SlidingGraph.Mute && States.Learn(edge))
                States.Solve(Edge.SegmentOf(edge), _offers);
        }
    }

    /// <summary>Drops the step just found. Its slot gives up an equation, and offers what the others still give.</summary>
    public void Reject(Step step)
    {
        _taken++;
        States.Reject(step);
        States.Solve(step.Segment, _offers);
    }

    public void Dispose()
    {
        _offers.Dispose();
        States.Dispose();
    }
}
