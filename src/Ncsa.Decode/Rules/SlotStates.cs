using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Rules;

/// <summary>
/// What every slot knows: it is told of users learnt, and offers the steps that then follow. Threads may work at once on segments
/// that share no slot.
/// </summary>
internal sealed unsafe class SlotStates<TRule>(Arena arena)
    where TRule : struct, ISlotRule<TRule>
{
    private readonly NativeBuffer<uint> _states = new(arena);

    public SlotTable Slots { get; private set; } = null!;

    public WideSlots Wide { get; } = new(arena, TRule.Eliminates);

    /// <summary>The rule points into the table's lists, so it is valid only until more slots are reserved.</summary>
    public TRule Rule
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => TRule.For(Slots);
    }

    /// <summary>A state for each segment, and slack.</summary>
    public uint* Items => _states.Pointer;

    public uint this[int segment] => *At(segment);

    public void Reset(SlotTable slots, RowEngine engine)
    {
        Slots = slots;
        Wide.Reset(slots, engine);
    }

    /// <summary>Makes room for the slots in a range of segments.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(int first, int end)
    {
        _states.Reserve(end);
        if (Slots.HasWideSlots)
            Wide.Reserve(first, end);
    }

    /// <summary>Starts the slots in a range with no user known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Open(int first, int end)
    {
        Debug.Assert(end <= _states.Capacity);
        TRule rule = Rule;
        uint* states = _states.Pointer;
        bool anyWide = Slots.HasWideSlots;
        for (int segment = first; segment < end; segment++)
            states[segment] = anyWide && Slots.Segments[segment].IsWide ? OpenWide(segment) : rule.Open(segment);
    }

    /// <summary>Tells a segment of the users at the positions in a mask, and returns whether it may solve someone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool LearnAll(int segment, uint positions)
    {
        uint* state = At(segment);
        return TRule.IsReady(*state = TRule.LearnAll(*state, positions));
    }

    /// <summary>Adds the steps that one segment offers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Solve(int segment, NativeList<Step> offers)
    {
        uint* state = At(segment);
        if (SlotState.IsWide(*state))
            SolveWide(segment, offers);
        else
            offers.EndAt(Rule.Solve(segment, state, offers.Room(2)));
    }

    /// <summary>Adds the steps that the first <paramref name="count"/> segments of a block offer.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public void Solve<TLanes>(ReadyBlock block, int count, NativeList<Step> offers)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        Debug.Assert(count + TLanes.Count <= ReadyBlock.Room);
        uint* states = _states.Pointer;
        Segment* records = Slots.Segments;
        for (nint i = 0; i < count; i++)
        {
            uint segment = block.Segments[i];
            block.States[i] = states[segment];
            Prefetch.Readable(records + segment);
        }

        for (int i = 0; Slots.HasWideSlots && i < count; i++)
        {
            if (!SlotState.IsWide(block.States[i]))
                continue;
            SolveWide((int)block.Segments[i], offers);
            block.States[i] = 0;
        }

        offers.EndAt(Rule.Solve<TLanes>(block, count, states, offers.Room(2 * count)));
    }

    /// <summary>Gives up an equation that a step relied on.</summary>
    public void Reject(Step step)
    {
        uint* state = At(step.Segment);
        if (SlotState.IsWide(*state))
            Wide[step.Segment].Reject(step);
        else
            *state = Rule.Reject(step, *state);
    }

    /// <summary>Lets the slot at an edge offer that edge's user again. Narrow slots always do.</summary>
    public void Recall(uint edge)
    {
        if (SlotState.IsWide(this[Edge.SegmentOf(edge)]))
            Wide[Edge.SegmentOf(edge)].Recall(edge);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint* At(int segment)
    {
        Debug.Assert((uint)segment < _states.Capacity);
        return _states.Pointer + segment;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private uint OpenWide(int segment)
    {
        if (Slots.Segments[segment].IsContinuation)
            return TRule.Listening;
        Wide[segment].Open();
        return TRule.Awake;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void SolveWide(int segment, NativeList<Step> offers)
    {
        WideSlot slot = Wide[segment];
        for (uint learnt = ~this[segment] & SlotState.Positions; learnt != 0; learnt &= learnt - 1)
            slot.Learn(slot.PositionOf(segment, BitOperations.TrailingZeroCount(learnt)));
        *At(segment) = TRule.Listening;
        offers.EndAt(slot.Solve(offers.Room(slot.RowCount)));
    }
}
