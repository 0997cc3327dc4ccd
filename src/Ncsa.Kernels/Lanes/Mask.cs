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
}
