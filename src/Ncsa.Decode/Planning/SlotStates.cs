using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Ncsa.Kernels;

namespace Ncsa.Decode;

/// <summary>
/// What every slot of a frame knows, and the loops over many slots. Threads may work at once on ranges of segments that share no slot.
/// </summary>
[SkipLocalsInit]
internal sealed unsafe class SlotStates<TRule> : IDisposable
    where TRule : struct, ISlotRule<TRule>
{
    private const int Block = 1024;
    private const int Ahead = 16;

    private readonly NativeBuffer<uint> _states = new();
    private readonly WideSlots _wide = new(TRule.Eliminates);
    private SlotTable _slots = null!;
    private Frame _frame = null!;
    private TRule _rule;

    public void Reset(Frame frame, RowEngine engine)
    {
        (_frame, _slots) = (frame, frame.Slots);
        _wide.Reset(frame, engine);
    }

    /// <summary>Makes room for the segments from <paramref name="first"/> to the frame's end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(int first)
    {
        _rule = TRule.For(_frame);
        _states.Reserve(_slots.SegmentCount);
        _wide.Reserve(first, _slots.SegmentCount);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Open(int first, int end)
    {
        TRule rule = _rule;
        uint* states = _states.Pointer;
        bool anyWide = _slots.WideSlotCount > 0;
        for (int segment = first; segment < end; segment++)
            states[segment] = anyWide && _slots.Segments[segment].IsWide ? OpenWide(segment) : rule.Open(segment);
    }

    /// <summary>Tells a segment of the users at the positions in a mask, and returns whether it may solve someone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Learn(int segment, uint positions)
    {
        uint* state = _states.Pointer + segment;
        *state = TRule.LearnAll(*state, positions);
        return TRule.IsReady(*state);
    }

    /// <summary>Tells the segments in a range of the edges among <paramref name="rows"/>, whose users have become known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Learn(NativeList<Vector128<uint>> rows, int first, int end)
    {
        uint* states = _states.Pointer;
        uint* edges = stackalloc uint[Block + Lanes.Count];
        for (uint* cells = (uint*)rows.Items, last = (uint*)(rows.Items + rows.Count); cells < last; cells += Block)
        {
            nint count = Select(cells, (int)Math.Min(last - cells, Block), Edge.At(first, 0), Edge.At(end, 0), edges);
            for (nint i = 0; i < count; i++)
            {
                uint* state = states + (edges[i] >> 4);
                *state = TRule.Learn(*state, Edge.PositionOf(edges[i]));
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
            next += TRule.IsReady(states[segment] = TRule.Learn(states[segment], Edge.PositionOf(edges[i]))) ? 1 : 0;
        }

        ready.EndAt(next);
    }

    /// <summary>Lists, in order, the segments of a range that may solve someone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sweep(int first, int end, NativeList<int> ready)
    {
        uint* states = _states.Pointer;
        while (first < end)
        {
            int blockEnd = Math.Min(first + (4 * Block), end);
            int* next = ready.Room(blockEnd - first);
            for (; first < blockEnd; first += 64)
            {
                ulong bits = 0;
                for (int lane = 0; lane < 64; lane += Vector<uint>.Count)
                    bits |= Lanes.Signs(TRule.IsReady(Vector.Load(states + first + lane))) << lane;
                next = Lanes.ListBits(end - first < 64 ? bits & ((1UL << (end - first)) - 1) : bits, first, next);
            }

            ready.EndAt(next);
        }
    }

    /// <summary>Empties a list of ready segments, adding the steps that they offer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(NativeList<int> ready, NativeList<Step> found)
    {
        TRule rule = _rule;
        uint* states = _states.Pointer;
        int* segments = ready.Items;
        int count = ready.Count, firstFound = found.Count;
        Step* next = found.Room(2L * count);
        for (int i = 0; i < count; i++)
        {
            int segment = segments[i];
            if (i + (2 * Ahead) < count)
                rule.Prefetch(segments[i + Ahead], segments[i + (2 * Ahead)]);
            next = SlotState.IsWide(states[segment])
                ? SolveWide(segment, found, next, 2L * (count - i))
                : rule.Solve(segment, states + segment, next);
        }

        found.EndAt(next);
        ready.Count = 0;

        // Two tight loops instead of one keep many cache misses in flight.
        Segment* records = _slots.Segments;
        int* users = _slots.Users;
        for (Step* step = found.Items + firstFound; step < next; step++)
            step->User += records[step->Segment].FirstEdge;
        for (Step* step = found.Items + firstFound; step < next; step++)
            step->User = users[step->User];
    }

    /// <summary>Writes the program of as many steps as fit. Steps up to <paramref name="available"/> may be looked ahead at.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expand(Step* steps, int count, int available, Rows payloads, Rows packets, ref RowProgram program)
    {
        TRule rule = _rule;
        Segment* segments = _slots.Segments;
        int* users = _slots.Users;
        bool anyWide = _slots.WideSlotCount > 0;
        var terms = new TermWriter(program.Sources, program.Factors, payloads, packets);
        byte** targets = program.Targets;
        int* ends = program.Ends;
        count = Math.Min(count, ProgramBuffer.MaxSteps);
        int i = 0;
        for (; i < count && terms.Count < ProgramBuffer.TermBudget; i++)
        {
            if (i + (2 * Ahead) < available)
            {
                Cache.Prefetch(segments + steps[i + (2 * Ahead)].Segment);
                Cache.Prefetch(users + segments[steps[i + Ahead].Segment].FirstEdge);
                rule.Prefetch(steps[i + Ahead].Segment, steps[i + (2 * Ahead)].Segment);
            }

            Step step = steps[i];
            if (anyWide && segments[step.Segment].IsWide)
                terms.Count = ExpandWide(step, terms);
            else
                rule.Expand(step, ref terms);
            targets[i] = packets[step.User];
            ends[i] = (int)terms.Count;
        }

        program.Count = i;
    }

    /// <summary>Gives up an equation that a step relied on.</summary>
    public void Reject(Step step)
    {
        uint* state = _states.Pointer + step.Segment;
        if (SlotState.IsWide(*state))
            _wide[step.Segment].Reject(step);
        else
            *state = _rule.Reject(step, *state);
    }

    /// <summary>Lets the slot at an edge offer that edge's user again. Narrow slots always do.</summary>
    public void Recall(uint edge)
    {
        if (SlotState.IsWide(_states.Pointer[Edge.SegmentOf(edge)]))
            _wide[Edge.SegmentOf(edge)].Recall(edge);
    }

    /// <summary>The first segment from <paramref name="segment"/> on that may have unknown users, or the frame's end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int NextLive(int segment)
    {
        while (segment < _slots.SegmentCount && !TRule.HasUnknown(_states.Pointer[segment]))
            segment++;
        return segment;
    }

    /// <summary>Shows a chooser the combinations of a stalled slot that have unknown users, and returns their rank.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Survey(int segment, InactivationChooser chooser)
    {
        uint state = _states.Pointer[segment];
        if (!TRule.HasUnknown(state))
            return 0;
        if (SlotState.IsWide(state))
            return SurveyWide(segment, chooser);

        Unsafe.SkipInit(out Supports supports);
        uint* masks = (uint*)&supports;
        int* users = _slots.Users + _slots.Segments[segment].FirstEdge;
        int seen = 0;
        for (int i = _rule.Supports(segment, state, masks) - 1; i >= 0; i--)
        {
            if (masks[i] == 0)
                continue;
            chooser.See(BitOperations.PopCount(masks[i]), users[BitOperations.TrailingZeroCount(masks[i])], users[BitOperations.Log2(masks[i])]);
            seen++;
        }

        return seen > 2 ? 2 : Math.Min(seen, 1);
    }

    public void Dispose()
    {
        _states.Dispose();
        _wide.Dispose();
    }

    /// <summary>Copies the cells that are edges from <paramref name="low"/> up to <paramref name="high"/>, perhaps in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Select(uint* cells, int cellCount, uint low, uint high, uint* edges)
    {
        nint count = 0;
        for (int i = 0; i < cellCount; i += Lanes.Count)
        {
            Vector512<uint> values = Vector512.Load(cells + i);
            Vector512<uint> keep = Vector512.LessThan(values - Vector512.Create(low), Vector512.Create(high - low))
                & Vector512.LessThan(Vector512<uint>.Indices, Vector512.Create((uint)(cellCount - i)));
            count += Lanes.Compress(values, keep, edges + count);
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private uint OpenWide(int segment)
    {
        if (_slots.Segments[segment].IsContinuation)
            return TRule.Listening;
        _wide[segment].Open();
        return TRule.Awake;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private Step* SolveWide(int segment, NativeList<Step> found, Step* next, long roomForOthers)
    {
        WideSlot slot = _wide[segment];
        for (uint learnt = ~_states.Pointer[segment] & SlotState.Positions; learnt != 0; learnt &= learnt - 1)
            slot.Learn(slot.PositionOf(segment, BitOperations.TrailingZeroCount(learnt)));
        _states.Pointer[segment] = TRule.Listening;
        found.EndAt(next);
        return slot.Solve(found.Room(slot.RowCount + roomForOthers));
    }

    // The writer is passed by value so that the caller can keep its own in registers.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private nint ExpandWide(Step step, TermWriter terms)
    {
        _wide[step.Segment].Expand(step, ref terms);
        return terms.Count;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int SurveyWide(int segment, InactivationChooser chooser)
    {
        WideSlot slot = _wide[segment];
        int rank = 0;
        for (int row = 0; row < slot.RowCount; row++)
        {
            if (slot.UnknownUsers(row) is not (> 0 and var count, var first, var second))
                continue;
            chooser.See(count, first, second);
            rank++;
        }

        return rank;
    }

    [InlineArray(Segment.Width + 2)]
    private struct Supports
    {
        private uint _first;
    }
}
