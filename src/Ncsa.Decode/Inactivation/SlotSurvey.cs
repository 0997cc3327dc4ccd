using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Rules;

namespace Ncsa.Decode.Inactivation;

/// <summary>Shows a chooser the combinations of stalled slots that still have unknown users.</summary>
[SkipLocalsInit]
internal readonly unsafe struct SlotSurvey<TRule>(SlotStates<TRule> states)
    where TRule : struct, ISlotRule<TRule>
{
    /// <summary>Surveys all slots, and lists those that have any such combination.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FindLiveSlots(InactivationChooser chooser, NativeList<LiveSlot> live)
    {
        for (int segment = 0, end = states.Slots.SegmentCount; segment < end; segment++)
        {
            if (!TRule.HasUnknown(states[segment]) || states.Slots.Segments[segment].IsContinuation)
                continue;
            if (Survey(segment, chooser) is > 0 and int rank)
                live.Add(new LiveSlot(segment, rank));
        }
    }

    /// <summary>Surveys the slots at some cells of the user index.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Survey(ReadOnlySpan<uint> cells, InactivationChooser chooser)
    {
        foreach (uint edge in cells)
        {
            if (edge < Edge.Limit && TRule.HasUnknown(states[Edge.SegmentOf(edge)]))
                Survey(Edge.SegmentOf(edge), chooser);
        }
    }

    /// <summary>Surveys one slot, and returns the rank of its equations on the unknown users.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Survey(int segment, InactivationChooser chooser)
    {
        if (SlotState.IsWide(states[segment]))
            return SurveyWide(segment, chooser);

        Unsafe.SkipInit(out Supports supports);
        uint* masks = (uint*)&supports;
        int* users = states.Slots.Users + states.Slots.Segments[segment].FirstEdge;
        int seen = 0;
        for (int i = states.Rule.Supports(segment, states[segment], masks) - 1; i >= 0; i--)
        {
            uint mask = masks[i];
            if (mask == 0)
                continue;
            int lowest = BitOperations.TrailingZeroCount(mask), highest = BitOperations.Log2(mask);
            chooser.See(BitOperations.PopCount(mask), users[lowest], users[highest]);
            seen++;
        }

        return seen > 2 ? 2 : Math.Min(seen, 1);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int SurveyWide(int segment, InactivationChooser chooser)
    {
        WideSlot slot = states.Wide[segment];
        int rank = 0;
        for (int row = 0; row < slot.RowCount; row++)
        {
            (int count, int first, int second, bool isNew) = slot.UnknownUsers(row, ref chooser.Work);
            if (count == 0)
                continue;

            // The slot is surveyed for each user learnt, so a row that is as before must not become a candidate each time.
            chooser.See(count == 3 && !isNew ? int.MaxValue : count, first, second);
            rank++;
        }

        return rank;
    }

    [InlineArray(Segment.MaxWidth + 2)]
    private struct Supports
    {
        private uint _first;
    }
}

/// <summary>
/// A slot that still had unknown users at the stall, and the number of its equations that were independent on them.
/// </summary>
internal readonly record struct LiveSlot(int Segment, int Rank);
