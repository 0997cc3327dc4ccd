using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Rules;
using Ncsa.Kernels;

namespace Ncsa.Decode.Inactivation;

/// <summary>Shows a chooser the combinations of stalled slots that have two or three unknown users.</summary>
/// <remarks>It goes in short passes without branches, so that their cache misses overlap.</remarks>
[SkipLocalsInit]
internal sealed unsafe class SlotSurvey(Arena arena, InactivationChooser chooser)
{
    private const int Block = 256, MaxSupports = Segment.MaxWidth + 2;

    private readonly NativeBuffer<(int Segment, uint Mask)> _short = new(arena);
    private readonly NativeBuffer<(int First, int Second)> _links = new(arena);

    /// <summary>What the surveys of wide slots have added to the planning work.</summary>
    public long Work;

    /// <summary>Whether combinations of three are shown. Most stalls never run out of links, and need none.</summary>
    public bool ShowsTriples { get; set; }

    /// <summary>Lists the slots that have a combination with unknown users, and surveys them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SurveyAll<TRule>(SlotStates<TRule> states, NativeList<LiveSlot> live)
        where TRule : struct, ISlotRule<TRule>
    {
        int* segments = stackalloc int[Block], ranks = stackalloc int[Block];
        live.Count = 0;
        for (int first = 0, end = states.Slots.SegmentCount; first < end; first += Block)
        {
            int count = 0;
            for (int segment = first, last = Math.Min(first + Block, end); segment < last; segment++)
            {
                segments[count] = segment;
                bool isFirst = !SlotState.IsWide(states[segment]) || !states.Slots.Segments[segment].IsContinuation;
                count += (int)(Bit(TRule.HasUnknown(states[segment])) & Bit(isFirst));
            }

            Survey(states, new ReadOnlySpan<int>(segments, count), ranks);
            LiveSlot* next = live.Room(count);
            for (int i = 0; i < count; i++)
            {
                *next = new LiveSlot(segments[i], ranks[i]);
                next += Bit(ranks[i] > 0);
            }

            live.EndAt(next);
        }
    }

    /// <summary>Surveys the slots at some cells of the user index.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SurveyEdges<TRule>(SlotStates<TRule> states, ReadOnlySpan<uint> cells)
        where TRule : struct, ISlotRule<TRule>
    {
        int* segments = stackalloc int[Block], ranks = stackalloc int[Block];
        for (; !cells.IsEmpty; cells = cells[Math.Min(Block, cells.Length)..])
        {
            int count = 0;
            foreach (uint cell in cells[..Math.Min(Block, cells.Length)])
            {
                uint isEdge = Bit(cell < Edge.Limit);
                int segment = segments[count] = Edge.SegmentOf(cell & (0 - isEdge));
                count += (int)(isEdge & Bit(TRule.HasUnknown(states[segment])));
            }

            Survey(states, new ReadOnlySpan<int>(segments, count), ranks);
        }
    }

    /// <summary>An unknown user in an equation of a slot, if there is any.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int UnknownUserOf<TRule>(SlotStates<TRule> states, int segment)
        where TRule : struct, ISlotRule<TRule>
    {
        if (SlotState.IsWide(states[segment]))
        {
            SurveyWide(states.Wide[segment], out int user);
            return user;
        }

        uint* masks = stackalloc uint[MaxSupports];
        for (int i = 0, count = states.Rule.Supports(segment, states[segment], masks); i < count; i++)
        {
            if (masks[i] != 0)
                return states.Slots.Users[states.Slots.Segments[segment].FirstEdge + BitOperations.TrailingZeroCount(masks[i])];
        }

        return InactivationChooser.Nobody;
    }

    /// <summary>Surveys a block of slots, and writes the rank of each one's equations on the unknown users.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Survey<TRule>(SlotStates<TRule> states, ReadOnlySpan<int> segments, int* ranks)
        where TRule : struct, ISlotRule<TRule>
    {
        Debug.Assert(segments.Length <= Block);
        TRule rule = states.Rule;
        uint extra = Bit(ShowsTriples);
        uint* masks = stackalloc uint[MaxSupports];
        (int Segment, uint Mask)* first = _short.Reserve(MaxSupports * Block), next = first;
        for (int i = 0; i < segments.Length; i++)
        {
            int segment = segments[i];
            uint state = states[segment], seen = 0, last = 0, beforeLast = 0;
            for (int m = 0, count = SlotState.IsWide(state) ? 0 : rule.Supports(segment, state, masks); m < count; m++)
            {
                uint mask = masks[m];
                *next = (segment, mask);
                next += Bit((uint)BitOperations.PopCount(mask) - 2 <= extra) & Bit(mask != last) & Bit(mask != beforeLast);
                (seen, last, beforeLast) = (seen + Bit(mask != 0), mask, last);
            }

            ranks[i] = (int)(Bit(seen > 0) + Bit(seen > 2));
        }

        Show(new ReadOnlySpan<(int, uint)>(first, (int)(next - first)), states.Slots);
        for (int i = 0; states.Slots.HasWideSlots && i < segments.Length; i++)
        {
            if (SlotState.IsWide(states[segments[i]]))
                ranks[i] = SurveyWide(states.Wide[segments[i]], out _);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Show(ReadOnlySpan<(int Segment, uint Mask)> combinations, SlotTable slots)
    {
        Segment* records = slots.Segments;
        int* users = slots.Users, triple = chooser.Triples.Room(combinations.Length);
        (int First, int Second)* links = _links.Reserve(combinations.Length), link = links;
        foreach ((int segment, _) in combinations)
            Prefetch.Readable(users + records[segment].FirstEdge);
        foreach ((int segment, uint mask) in combinations)
        {
            int* own = users + records[segment].FirstEdge;
            *link = (*triple = own[BitOperations.TrailingZeroCount(mask)], own[BitOperations.Log2(mask)]);
            int isTriple = BitOperations.PopCount(mask) & 1;
            triple += isTriple;
            link += 1 - isTriple;
        }

        chooser.Triples.EndAt(triple);
        chooser.Link(new ReadOnlySpan<(int, int)>(links, (int)(link - links)));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int SurveyWide(WideSlot slot, out int unknownUser)
    {
        int rank = 0;
        unknownUser = InactivationChooser.Nobody;
        for (int row = 0; row < slot.RowCount; row++)
        {
            (int count, int first, int second, bool isNew) = slot.UnknownUsers(row, ref Work);
            if (count == 0)
                continue;
            if (count == 2)
                chooser.Link([(first, second)]);

            // The slot is surveyed for each user learnt, so a row that is as before must not become a candidate each time.
            if (count == 3 && isNew)
                chooser.Triples.Add(first);
            (rank, unknownUser) = (rank + 1, first);
        }

        return rank;
    }
}

/// <summary>A slot that has unknown users, and the number of its equations that are independent on them.</summary>
internal readonly record struct LiveSlot(int Segment, int Rank);
