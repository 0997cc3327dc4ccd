using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Verification;

/// <summary>How many steps each slot gave, which tells whether it has an equation to spare.</summary>
internal static class StepCounts
{
    /// <summary>The counts by first segment. Slots that are <paramref name="distrusted"/> count as used up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ReadOnlySpan<ushort> Of(
        ReadOnlySpan<Step> steps, SlotTable slots, ReadOnlySpan<int> distrusted, NativeBuffer<ushort> storage)
    {
        Span<ushort> counts = storage.AsSpan(slots.SegmentCount);
        counts.Clear();
        bool anyWide = slots.HasWideSlots;
        foreach (Step step in steps)
            counts[anyWide ? slots.StartOf(step.Segment) : step.Segment]++;
        foreach (int segment in distrusted)
            counts[segment] = ushort.MaxValue;
        return counts;
    }
}
