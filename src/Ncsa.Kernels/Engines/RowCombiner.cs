using Ncsa.Kernels.Multipliers;
using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Engines;

/// <summary>The fused linear combination for one shape of row, made to be inlined into a loop over many of them.</summary>
internal unsafe interface IRowCombiner<TRows>
    where TRows : struct, ISourceRows
{
    /// <summary>
    /// target = Σ factors[i] · sources[i]. With <paramref name="bypassCache"/>, stores are non-temporal where the target's
    /// alignment allows, and the caller must fence them.
    /// </summary>
    static abstract void Combine(
        byte* table, byte* target, TRows sources, uint* factors, nint count, nuint length, bool bypassCache);
}

/// <summary>
/// Combines rows of one group of vectors. The sums stay in registers until every source has been read, so the target is written
/// once and may itself be a source.
/// </summary>
internal readonly unsafe struct RowCombiner<TVector, TMultiplier, TGroup, TRows> : IRowCombiner<TRows>
    where TVector : unmanaged, IVector<TVector>
    where TMultiplier : unmanaged, IMultiplier<TMultiplier, TVector>
    where TGroup : unmanaged
    where TRows : struct, ISourceRows
{
    [MethodImpl(AggressiveInlining)]
    public static void Combine(
        byte* table, byte* target, TRows sources, uint* factors, nint count, nuint length, bool bypassCache)
    {
        if (typeof(TGroup) == typeof(PartOfAVector))
        {
            CombinePart(table, target, sources, factors, count, length);
            return;
        }

        // A non-temporal store to part of a line is far slower than a plain one.
        bypassCache &= (((nuint)target | length) & (Lookahead.LineBytes - 1)) == 0;
        CombineGroup<Last>(table, target, sources, factors, count, length, 0, bypassCache);
    }

    /// <summary>Combines the group at <paramref name="start"/>, which is <see cref="Leading"/> or <see cref="Last"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void CombineGroup<TPlace>(
        byte* table, byte* target, TRows sources, uint* factors, nint count, nuint length, nuint start, bool bypassCache)
        where TPlace : struct
    {
        nuint lastOffset = (nuint)(sizeof(TGroup) - 1) * TVector.Size;
        if (typeof(TPlace) == typeof(Last) && sizeof(TGroup) > 1)
            lastOffset = length - TVector.Size - start;
        Debug.Assert(start + lastOffset + TVector.Size <= length, "The group lies within the row.");
        GroupSum<TVector, TGroup> sum = default;
        for (nint i = 0; i < count; i++)
        {
            sources.Reading(i, start, (nuint)sizeof(TGroup) * TVector.Size);

            // A row that does not start on a cache line may end on one more.
            if (typeof(TPlace) == typeof(Last))
                sources.Reading(i, length - 1, 1);
            TMultiplier by = Multiplier(table, factors, i);
            byte* source = sources.Next(i, length) + start;
            sum.Add(by, source, lastOffset);
        }
        sum.Store(target + start, lastOffset, bypassCache);
    }

    [MethodImpl(AggressiveInlining)]
    private static TMultiplier Multiplier(byte* table, uint* factors, nint index) =>
        typeof(TMultiplier) == typeof(Identity<TVector>) ? default : TMultiplier.For(table, factors[index]);

    [MethodImpl(AggressiveInlining)]
    private static void CombinePart(byte* table, byte* target, TRows sources, uint* factors, nint count, nuint length)
    {
        Debug.Assert(length < TVector.Size, "A part is shorter than a vector.");
        TVector sum = default;
        for (nint i = 0; i < count; i++)
        {
            TMultiplier by = Multiplier(table, factors, i);
            sources.Reading(i, 0, 1);
            sum = by.Add(sum, by.Multiply(TVector.LoadPart(sources.Next(i, length), length)));
        }
        sum.StorePart(target, length);
    }
}

/// <summary>A group of whole vectors, with more of the row after it.</summary>
internal readonly struct Leading;

/// <summary>The group that ends where the row does.</summary>
internal readonly struct Last;
