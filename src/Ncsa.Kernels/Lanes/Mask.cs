namespace Ncsa.Kernels.Lanes;

/// <summary>Masks that are built the same way at every width.</summary>
internal static class Mask
{
    /// <summary>The first <paramref name="count"/> lanes, which may be none or more than there are.</summary>
    [MethodImpl(AggressiveInlining)]
    public static TLanes First<TLanes>(int count)
        where TLanes : unmanaged, ILanes<TLanes> => TLanes.Less(TLanes.Indices, TLanes.Repeat((uint)count));

    /// <summary>The lanes whose bits are set.</summary>
    [MethodImpl(AggressiveInlining)]
    public static TLanes FromBits<TLanes>(uint bits)
        where TLanes : unmanaged, ILanes<TLanes> => TLanes.Equal(TLanes.Repeat(bits) & TLanes.Powers, TLanes.Powers);

    /// <summary>The lanes from <paramref name="low"/> up to <paramref name="high"/>, as unsigned numbers.</summary>
    [MethodImpl(AggressiveInlining)]
    public static TLanes InRange<TLanes>(TLanes values, uint low, uint high)
        where TLanes : unmanaged, ILanes<TLanes> =>
        TLanes.Less(values - TLanes.Repeat(low + 0x8000_0000), TLanes.Repeat(high - low + 0x8000_0000));
}
