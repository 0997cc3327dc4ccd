using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Ncsa.Kernels;

namespace Ncsa.Decode;

/// <summary>
/// What every slot of a frame knows, and the loops over many slots. Threads may work at once on ranges of segments that share no
/// slot.
/// </summary>
internal sealed unsafe class SlotStates<TRule> : IDisposable
    where TRule : struct, ISlotRule<TRule>
{
    private const int CachedStates = 256 * 1024;
    private const int EdgesAhead = 64;

    private readonly NativeBuffer<uint> _states = new();
    private Frame _frame = null!;
    private TRule _rule;
    private long _ruleCapacity;

    public SlotTable Slots { get; private set; } = null!;

    public WideSlots Wide { get; } = new(TRule.Eliminates);

    public ref readonly TRule Rule => ref _rule;

    public uint this[int segment] => _states.Pointer[segment];

    public void Reset(Frame frame, RowEngine engine)
    {
        (_frame, Slots, _ruleCapacity) = (frame, frame.Slots, -1);
        Wide.Reset(frame, engine);
    }

    /// <summary>Makes room for the segments from <paramref name="first"/> to the frame's end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(int first)
    {
        // The rule points into the frame's buffers, which move when they grow.
        if (_ruleCapacity != Slots.Capacity)
            (_rule, _ruleCapacity) = (TRule.For(_frame), Slots.Capacity);
        _states.Reserve(Slots.SegmentCount);
        if (Slots.WideSlotCount > 0)
            Wide.Reserve(first, Slots.SegmentCount);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Open(int first, int end)
    {
        TRule rule = _rule;
        uint* states = _states.Pointer;
        bool anyWide = Slots.WideSlotCount > 0;
        for (int segment = first; segment < end; segment++)
            states[segment] = anyWide && Slots.Segments[segment].IsWide ? OpenWide(segment) : rule.Open(segment);
    }

    /// <summary>Tells a segment of the users at the positions in a mask, and returns whether it may solve someone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Learn(int segment, uint positions)
    {
        uint* state = _states.Pointer + segment;
        *state = TRule.LearnAll(*state, positions);
        return TRule.IsReady(*state);
    }

    /// <summary>
    /// Tells the segments in a range of the edges among <paramref name="rows"/>, whose users have become known.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Learn(NativeList<Vector128<uint>> rows, int first, int end, PlannerPart part)
    {
        uint* states = _states.Pointer, edges = part.Block.Segments;
        bool outgrowsCache = end - first > CachedStates;
        for (uint* cells = (uint*)rows.Items, last = (uint*)(rows.Items + rows.Count); cells < last; cells += ReadyBlock.Size)
        {
            nint count = Select(cells, (int)Math.Min(last - cells, ReadyBlock.Size), Edge.At(first, 0), Edge.At(end, 0), edges);
            for (nint i = 0; i < count; i++)
            {
                if (outgrowsCache)
                    Prefetch.Line(states + (edges[i + EdgesAhead] >> 4));
                uint edge = edges[i];
                states[edge >> 4] = TRule.Learn(states[edge >> 4], edge);
            }
        }
    }

    /// <summary>The same for few edges and all segments, listing those that may then solve someone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Learn(NativeList<Vector128<uint>> rows, NativeList<int> ready)
    {
        uint* states = _states.Pointer;
        uint* edges = (uint*)rows.Items;
        nint count = Select(edges, rows.Count * UserIndex.RowCells, 0, Edge.Limit, edges);
        int* next = ready.Room(count);
        for (nint i = 0; i < count; i++)
        {
            int segment = *next = Edge.SegmentOf(edges[i]);
            next += Bit(TRule.IsReady(states[segment] = TRule.Learn(states[segment], edges[i])));
        }

        ready.EndAt(next);
    }

    /// <summary>Tests every segment of a block, and adds the steps that they offer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Sweep(int first, int end, PlannerPart part)
    {
        uint* ready = part.Block.Segments;
        for (uint* states = _states.Pointer + first; first < end; first += 64, states += 64)
        {
            ulong bits = Test(states) | (Test(states + 16) << 16) | (Test(states + 32) << 32) | (Test(states + 48) << 48);
            ready = Lanes.ListBits(end - first < 64 ? bits & ((1UL << (end - first)) - 1) : bits, (uint)first, ready);
        }

        Solve(part.Block, (int)(ready - part.Block.Segments), part.Found);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static ulong Test(uint* states) => TRule.IsReady(Vector512.Load(states)).ExtractMostSignificantBits();
    }

    /// <summary>Empties a part's list of ready segments, and adds the steps that they offer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SolveListed(PlannerPart part)
    {
        ReadyBlock block = part.Block;
        for (int done = 0, count; done < part.Ready.Count; done += count)
        {
            count = Math.Min(part.Ready.Count - done, ReadyBlock.Size);
            for (int i = 0; i < count; i++)
                block.Segments[i] = (uint)part.Ready.Items[done + i];
            Solve(block, count, part.Found);
        }

        part.Ready.Count = 0;
    }

    /// <summary>Gives up an equation that a step relied on.</summary>
    public void Reject(Step step)
    {
        uint* state = _states.Pointer + step.Segment;
        if (SlotState.IsWide(*state))
            Wide[step.Segment].Reject(step);
        else
            *state = _rule.Reject(step, *state);
    }

    /// <summary>Lets the slot at an edge offer that edge's user again. Narrow slots always do.</summary>
    public void Recall(uint edge)
    {
        if (SlotState.IsWide(_states.Pointer[Edge.SegmentOf(edge)]))
            Wide[Edge.SegmentOf(edge)].Recall(edge);
    }

    public void Dispose()
    {
        _states.Dispose();
        Wide.Dispose();
    }

    /// <summary>
    /// Copies the cells that are edges from <paramref name="low"/> up to <paramref name="high"/>, perhaps in place.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Select(uint* cells, int cellCount, uint low, uint high, uint* edges)
    {
        nint count = 0;
        for (int i = 0; i < cellCount; i += Lanes.Count)
        {
            Vector512<uint> values = Vector512.Load(cells + i);
            Vector512<uint> keep = Vector512.LessThan(values - Vector512.Create(low), Vector512.Create(high - low))
                & Lanes.First(cellCount - i);
            count += Lanes.Compress(values, keep, edges + count);
        }

        return count;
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
    private void SolveWide(int segment, NativeList<Step> found)
    {
        WideSlot slot = Wide[segment];
        for (uint learnt = ~_states.Pointer[segment] & SlotState.Positions; learnt != 0; learnt &= learnt - 1)
            slot.Learn(slot.PositionOf(segment, BitOperations.TrailingZeroCount(learnt)));
        _states.Pointer[segment] = TRule.Listening;
        found.EndAt(slot.Solve(found.Room(slot.RowCount)));
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void Solve(ReadyBlock block, int count, NativeList<Step> found)
    {
        uint* states = _states.Pointer;
        Segment* records = Slots.Segments;
        for (nint i = 0; i < count; i++)
        {
            uint segment = block.Segments[i];
            block.States[i] = states[segment];
            Prefetch.Line(records + segment);
        }

        for (int i = 0; Slots.WideSlotCount > 0 && i < count; i++)
        {
            if (SlotState.IsWide(block.States[i]))
                SolveWide((int)block.Segments[i], found);
        }

        nint offers = _rule.Solve(block, count, states);
        Step* steps = found.Room(offers);
        found.Count += (int)offers;

        // Two tight loops instead of one keep many cache misses in flight.
        int* users = Slots.Users;
        uint* sources = block.Sources, solved = block.SolvedBits;
        for (nint i = 0; i < offers; i++)
        {
            solved[i] = (uint)(records[sources[i] >> 4].FirstEdge + BitOperations.TrailingZeroCount(solved[i]));
            Prefetch.Line(users + solved[i]);
        }

        for (nint i = 0; i < offers; i++)
            steps[i] = new Step(users[solved[i]], sources[i]);
    }
}
