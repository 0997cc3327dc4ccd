namespace Ncsa.Kernels.Lanes;

/// <summary>The unsigned numbers from <paramref name="low"/> up to <paramref name="high"/>, ready for a loop to test.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct LaneRange<TLanes>(uint low, uint high)
    where TLanes : unmanaged, ILanes<TLanes>
{
    // Before AVX-512, x86 compares only signed lanes.
    private const uint Bias = 0x8000_0000;

    private readonly TLanes _low = TLanes.Repeat(low + Bias), _length = TLanes.Repeat(high - low + Bias);

    /// <summary>The mask of the lanes that are in the range.</summary>
    [MethodImpl(AggressiveInlining)]
    public TLanes Holds(TLanes values) => TLanes.Less(values - _low, _length);
}
