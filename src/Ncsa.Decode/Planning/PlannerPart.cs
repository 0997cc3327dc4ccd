using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Rules;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Planning;

/// <summary>One thread's share of planning: its lists, and its loops over many slots.</summary>
internal sealed unsafe class PlannerPart<TRule, TLanes>
    where TRule : struct, ISlotRule<TRule>
    where TLanes : unmanaged, ILanes<TLanes>
{
    private const int CachedStates = 256 * 1024;
    private const int EdgesAhead = 64;
    private const int FewEdges = 32;

    private readonly SlotStates<TRule> _states;
    private readonly NativeBuffer<uint> _scratch;
    private readonly ReadyBlock _block;

    public PlannerPart(Arena arena, SlotStates<TRule> states)
    {
        _scratch = new(arena);
        EdgeRows = new(arena);
        Ready = new(arena);
        Offers = new(arena);
        (_states, _block) = (states, new ReadyBlock(_scratch.Reserve(ReadyBlock.Words)));
    }

    /// <summary>The index rows of this part's share of the users just learnt.</summary>
    public NativeList<Vector128<uint>> EdgeRows { get; }

    /// <summary>Segments that may solve someone.</summary>
    public NativeList<int> Ready { get; }

    /// <summary>Steps on offer, perhaps several for one user.</summary>
    public NativeList<Step> Offers { get; }

    /// <summary>
    /// Tells the segments in a range of the edges among <paramref name="rows"/>, whose users have become known.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Learn(NativeList<Vector128<uint>> rows, int first, int end)
    {
        uint* states = _states.Items, edges = _block.Segments;
        bool outgrowsCache = end - first > CachedStates;
        for (uint* cells = (uint*)rows.Items, last = (uint*)(rows.Items + rows.Count); cells < last; cells += ReadyBlock.Size)
        {
            nint count = Select(cells, (int)Math.Min(last - cells, ReadyBlock.Size), Edge.At(first, 0), Edge.At(end, 0), edges);
            for (nint i = 0; i < count; i++)
            {
                if (Prefetch.HasHint && outgrowsCache)
                    Prefetch.Line(states + (edges[i + EdgesAhead] >> 4));
                uint edge = edges[i];
                states[edge >> 4] = TRule.Learn(states[edge >> 4], edge);
            }
        }
    }

    /// <summary>
    /// Tells any segments of the few edges among <see cref="EdgeRows"/>, and lists those that may solve someone.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void LearnAndList()
    {
        uint* states = _states.Items, edges = (uint*)EdgeRows.Items;
        Segment* records = _states.Slots.Segments;
        nint count = Select(edges, EdgeRows.Count * UserIndex.RowCells, 0, Edge.Limit, edges);
        int* next = Ready.Room(count);
        for (nint i = 0; i < count; i++)
        {
            int segment = *next = Edge.SegmentOf(edges[i]);

            // So few misses leave the memory idle, and the record will be next if the slot proves ready.
            if (count < FewEdges)
                Prefetch.Line(records + segment);
            next += Bit(TRule.IsReady(states[segment] = TRule.Learn(states[segment], edges[i])));
        }

        Ready.EndAt(next);
    }

    /// <summary>Tests every segment of a block, and adds the steps that they offer. It reads up to 63 states too many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Sweep(int first, int end)
    {
        uint* ready = _block.Segments;
        for (uint* states = _states.Items + first; first < end; first += 64, states += 64)
        {
            ulong bits = 0;
            for (int done = 0; done < 64; done += 4 * TLanes.Count)
            {
                uint* four = states + done;
                bits |= (Test(four, 0) | Test(four, 1) | Test(four, 2) | Test(four, 3)) << done;
            }

            ready = ListBits(end - first < 64 ? bits & ((1UL << (end - first)) - 1) : bits, (uint)first, ready);
        }

        _states.Solve<TLanes>(_block, (int)(ready - _block.Segments), Offers);
    }

    /// <summary>Empties the list of ready segments, and adds the steps that they offer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveListed()
    {
        if (Ready.Count == 1)
            _states.Solve(Ready.Items[0], Offers);
        for (int done = 0, count; Ready.Count > 1 && done < Ready.Count; done += count)
        {
            count = Math.Min(Ready.Count - done, ReadyBlock.Size);
            for (int i = 0; i < count; i++)
                _block.Segments[i] = (uint)Ready.Items[done + i];
            _states.Solve<TLanes>(_block, count, Offers);
        }

        Ready.Count = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Test(uint* states, int vector) =>
        (ulong)TRule.IsReady(TLanes.Load(states + (vector * TLanes.Count))).TopBits << (vector * TLanes.Count);

    /// <summary>
    /// Copies the cells that are edges from <paramref name="low"/> up to <paramref name="high"/>, perhaps in place.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Select(uint* cells, int cellCount, uint low, uint high, uint* edges)
    {
        var range = new LaneRange<TLanes>(low, high);
        nint count = 0;
        for (uint* end = cells + cellCount; cells < end; cells += TLanes.Count)
        {
            TLanes values = TLanes.Load(cells);
            count += TLanes.Compress(values, range.Holds(values), edges + count);
        }

        return count;
    }
}
