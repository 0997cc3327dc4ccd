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
    private const int StepsAhead = 32;

    private readonly NativeBuffer<uint> _states = new();
    private readonly WideSlots _wide = new(TRule.Eliminates);
    private SlotTable _slots = null!;
    private Frame _frame = null!;
    private TRule _rule;
    private long _ruleCapacity;

    public void Reset(Frame frame, RowEngine engine)
    {
        (_frame, _slots, _ruleCapacity) = (frame, frame.Slots, -1);
        _wide.Reset(frame, engine);
    }

    /// <summary>Makes room for the segments from <paramref name="first"/> to the frame's end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(int first)
    {
        // The rule points into the frame's buffers, which move when they grow.
        if (_ruleCapacity != _slots.Capacity)
            (_rule, _ruleCapacity) = (TRule.For(_frame), _slots.Capacity);
        _states.Reserve(_slots.SegmentCount);
        if (_slots.WideSlotCount > 0)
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
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Learn(NativeList<Vector128<uint>> rows, int first, int end, PlannerPart part)
    {
        uint* states = _states.Pointer, edges = part.Block.Segments;
        for (uint* cells = (uint*)rows.Items, last = (uint*)(rows.Items + rows.Count); cells < last; cells += ReadyBlock.Size)
        {
            nint count = Select(cells, (int)Math.Min(last - cells, ReadyBlock.Size), Edge.At(first, 0), Edge.At(end, 0), edges);
            for (nint i = 0; i < count; i++)
            {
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
            ulong bits = IsReady(states) | (IsReady(states + 16) << 16) | (IsReady(states + 32) << 32) | (IsReady(states + 48) << 48);
            ready = Lanes.ListBits(end - first < 64 ? bits & ((1UL << (end - first)) - 1) : bits, (uint)first, ready);
        }

        Solve(part.Block, (int)(ready - part.Block.Segments), part.Found);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static ulong IsReady(uint* states) => TRule.IsReady(Vector512.Load(states)).ExtractMostSignificantBits();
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

    /// <summary>Writes the program of as many steps as fit. The plan may be looked ahead at up to <paramref name="planEnd"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expand(Step* steps, int count, Step* planEnd, Rows payloads, Rows packets, ref RowProgram program)
    {
        count = Math.Min(count, ProgramBuffer.MaxSteps);
        var terms = new TermWriter(program.Sources, program.Factors, payloads, packets);
        program.Count = 0;
        while (true)
        {
            terms.Count = ExpandNarrow(steps, count, planEnd, terms, ref program);
            if (program.Count == count || terms.Count > ProgramBuffer.NarrowTerms)
                return;

            Step step = steps[program.Count];
            _wide[step.Segment].Expand(step, ref terms);
            program.Targets[program.Count] = packets[step.User];
            program.Ends[program.Count++] = (int)terms.Count;
        }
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
                & Lanes.First(cellCount - i);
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
    private void SolveWide(int segment, NativeList<Step> found)
    {
        WideSlot slot = _wide[segment];
        for (uint learnt = ~_states.Pointer[segment] & SlotState.Positions; learnt != 0; learnt &= learnt - 1)
            slot.Learn(slot.PositionOf(segment, BitOperations.TrailingZeroCount(learnt)));
        _states.Pointer[segment] = TRule.Listening;
        found.EndAt(slot.Solve(found.Room(slot.RowCount)));
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void Solve(ReadyBlock block, int count, NativeList<Step> found)
    {
        uint* states = _states.Pointer;
        Segment* records = _slots.Segments;
        for (nint i = 0; i < count; i++)
        {
            uint segment = block.Segments[i];
            block.States[i] = states[segment];
            Prefetch.Line(records + segment);
        }

        for (int i = 0; _slots.WideSlotCount > 0 && i < count; i++)
        {
            if (SlotState.IsWide(block.States[i]))
                SolveWide((int)block.Segments[i], found);
        }

        nint offers = _rule.Solve(block, count, states);
        Step* steps = found.Room(offers);
        found.Count += (int)offers;

        // Two tight loops instead of one keep many cache misses in flight.
        int* users = _slots.Users;
        uint* sources = block.Sources, solved = block.SolvedBits;
        for (nint i = 0; i < offers; i++)
            Prefetch.Line(users + (solved[i] = (uint)(records[sources[i] >> 4].FirstEdge + BitOperations.TrailingZeroCount(solved[i]))));
        for (nint i = 0; i < offers; i++)
            steps[i] = new Step(users[solved[i]], sources[i]);
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private nint ExpandNarrow(Step* steps, int count, Step* planEnd, TermWriter writer, ref RowProgram program)
    {
        (TRule rule, TermWriter terms) = (_rule, writer);
        Segment* segments = _slots.Segments;
        int* users = _slots.Users, ends = program.Ends;
        byte** targets = program.Targets;
        bool anyWide = _slots.WideSlotCount > 0;
        nint i = program.Count;
        for (nint prefetchEnd = (nint)(planEnd - steps) - (2 * StepsAhead); i < count; i++)
        {
            if (i < prefetchEnd)
            {
                Prefetch.Line(segments + steps[i + (2 * StepsAhead)].Segment);
                int soon = steps[i + StepsAhead].Segment;
                Prefetch.Line(users + segments[soon].FirstEdge);
                Prefetch.Line(users + segments[soon].FirstEdge + 7);
                rule.PrefetchCoefficients(soon);
            }

            Step step = steps[i];
            if (anyWide && segments[step.Segment].IsWide)
                break;
            rule.Expand(step, ref terms);
            targets[i] = terms.Packets[step.User];
            ends[i] = (int)terms.Count;
        }

        program.Count = (int)i;
        return terms.Count;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int SurveyWide(int segment, InactivationChooser chooser)
    {
        WideSlot slot = _wide[segment];
        int rank = 0;
        for (int row = 0; row < slot.RowCount; row++)
        {
            if (slot.UnknownUsers(row) is not ( > 0 and var count, var first, var second))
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
