using Ncsa.Kernels.Multipliers;
using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Engines;

/// <summary>The fused linear combination for rows of one length, made to be inlined into a loop over many of them.</summary>
internal unsafe interface IRowCombiner
{
    /// <summary>
    /// target = Σ factors[i] · sources[i]. With <paramref name="bypassCache"/>, stores are non-temporal if the target and the
    /// length are multiples of the vector size, and the caller must fence them. As each source is read, the row at the
    /// same index of <paramref name="later"/> is prefetched, unless that is null.
    /// </summary>
    void Combine(byte* target, byte** sources, uint* factors, nint count, bool bypassCache, byte** later);
}

/// <summary>
/// Combines rows of up to five vectors. The sums stay in registers until every source has been read, so the target is written
/// once and may itself be a source.
/// </summary>
internal readonly unsafe struct RowCombiner<TVector, TMultiplier, TGroup>(byte* table, nuint length) : IRowCombiner
    where TVector : unmanaged, IVector<TVector>
    where TMultiplier : unmanaged, IMultiplier<TMultiplier, TVector>
    where TGroup : unmanaged
{
    [MethodImpl(AggressiveInlining)]
    public void Combine(byte* target, byte** sources, uint* factors, nint count, bool bypassCache, byte** later)
    {
        if (typeof(TGroup) == typeof(PartOfAVector))
            CombinePart(target, sources, factors, count, later);
        else
            CombineGroup(target, sources, factors, count, 0, length - TVector.Size, bypassCache & IsAligned(target), later);
    }

    [MethodImpl(AggressiveInlining)]
    public bool IsAligned(byte* target) => (((nuint)target | length) & (TVector.Size - 1)) == 0;

    /// <summary>The last vector may overlap the one before it. Both then store the same values in the shared bytes.</summary>
    [MethodImpl(AggressiveInlining)]
    public void CombineGroup(
        byte* target, byte** sources, uint* factors, nint count, nuint start, nuint lastStart, bool bypassCache, byte** later)
    {
        TVector sum0 = default, sum1 = default, sum2 = default, sum3 = default, last = default;
        for (nint i = 0; i < count; i++)
        {
            TMultiplier by = Multiplier(factors, i);
            byte* source = sources[i];
            if (later != null)
                PrefetchGroup(later[i] + start);
            if (sizeof(TGroup) > 1)
                sum0 = by.Add(sum0, by.Multiply(TVector.Load(source + start)));
            if (sizeof(TGroup) > 2)
                sum1 = by.Add(sum1, by.Multiply(TVector.Load(source + start + TVector.Size)));
            if (sizeof(TGroup) > 3)
                sum2 = by.Add(sum2, by.Multiply(TVector.Load(source + start + (2 * TVector.Size))));
            if (sizeof(TGroup) > 4)
                sum3 = by.Add(sum3, by.Multiply(TVector.Load(source + start + (3 * TVector.Size))));
            last = by.Add(last, by.Multiply(TVector.Load(source + lastStart)));
        }

        if (sizeof(TGroup) > 1)
            Store(sum0, target + start, bypassCache);
        if (sizeof(TGroup) > 2)
            Store(sum1, target + start + TVector.Size, bypassCache);
        if (sizeof(TGroup) > 3)
            Store(sum2, target + start + (2 * TVector.Size), bypassCache);
        if (sizeof(TGroup) > 4)
            Store(sum3, target + start + (3 * TVector.Size), bypassCache);
        Store(last, target + lastStart, bypassCache);
    }

    [MethodImpl(AggressiveInlining)]
    private TMultiplier Multiplier(uint* factors, nint index) =>
        typeof(TMultiplier) == typeof(Identity<TVector>) ? default : TMultiplier.For(table, factors[index]);

    [MethodImpl(AggressiveInlining)]
    private void CombinePart(byte* target, byte** sources, uint* factors, nint count, byte** later)
    {
        TVector sum = default;
        for (nint i = 0; i < count; i++)
        {
            TMultiplier by = Multiplier(factors, i);
            if (later != null)
                PrefetchGroup(later[i]);
            sum = by.Add(sum, by.Multiply(TVector.LoadPart(sources[i], length)));
        }
        sum.StorePart(target, length);
    }

    [MethodImpl(AggressiveInlining)]
    private static void PrefetchGroup(byte* start)
    {
        nuint bytes = (nuint)sizeof(TGroup) * TVector.Size;
        Prefetch.Line(start);
        if (bytes > 64)
            Prefetch.Line(start + 64);
        if (bytes > 128)
            Prefetch.Line(start + 128);
        if (bytes > 192)
            Prefetch.Line(start + 192);
        if (bytes > 256)
            Prefetch.Line(start + 256);
    }

    [MethodImpl(AggressiveInlining)]
    private static void Store(TVector value, byte* target, bool bypassCache)
    {
        if (bypassCache)
            value.StoreNonTemporal(target);
        else
            value.Store(target);
    }
}
