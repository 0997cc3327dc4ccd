using Ncsa.Kernels.Multipliers;
using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Engines;

/// <summary>Combines rows of several groups of vectors, one group after another.</summary>
internal readonly unsafe struct LongRowCombiner<TVector, TMultiplier, TLast, TRows> : IRowCombiner<TRows>
    where TVector : unmanaged, IVector<TVector>
    where TMultiplier : unmanaged, IMultiplier<TMultiplier, TVector>
    where TLast : unmanaged
    where TRows : struct, ISourceRows
{
    [MethodImpl(AggressiveInlining)]
    public static void Combine(
        byte* table, byte* target, TRows sources, uint* factors, nint count, nuint length, bool bypassCache)
    {
        bypassCache &= (((nuint)target | length) & (TVector.Size - 1)) == 0;
        nuint end = ((length - 1) & ~(TVector.Size - 1)) - ((nuint)(sizeof(TLast) - 1) * TVector.Size);
        if (typeof(TMultiplier) == typeof(Identity<TVector>) && typeof(TVector) != typeof(Bits512))
        {
            LeadingGroups<TVector, TMultiplier, EightVectors, TRows>.Combine(
                table, target, sources, factors, count, length, end, bypassCache);
        }
        else if (typeof(TMultiplier) == typeof(Nibbles8<Bits256, XorAddition>))
        {
            LeadingGroups<TVector, TMultiplier, FourVectors, TRows>.Combine(
                table, target, sources, factors, count, length, end, bypassCache);
        }
        else
        {
            LeadingGroups<TVector, TMultiplier, FourVectors, TRows>.CombineOutOfLine(
                table, target, sources, factors, count, length, end, bypassCache);
        }
        RowCombiner<TVector, TMultiplier, TLast, TRows>.CombineGroup<Last>(
            table, target, sources, factors, count, length, end, bypassCache);
    }
}

file static unsafe class LeadingGroups<TVector, TMultiplier, TGroup, TRows>
    where TVector : unmanaged, IVector<TVector>
    where TMultiplier : unmanaged, IMultiplier<TMultiplier, TVector>
    where TGroup : unmanaged
    where TRows : struct, ISourceRows
{
    [MethodImpl(AggressiveInlining)]
    public static void Combine(
        byte* table, byte* target, TRows sources, uint* factors, nint count, nuint length, nuint end, bool bypassCache)
    {
        Debug.Assert(end % ((nuint)sizeof(TGroup) * TVector.Size) == 0, "The leading groups end where the last one starts.");
        for (nuint start = 0; start < end; start += (nuint)sizeof(TGroup) * TVector.Size)
        {
            RowCombiner<TVector, TMultiplier, TGroup, TRows>.CombineGroup<Leading>(
                table, target, sources, factors, count, length, start, bypassCache);
        }
    }

    // Two groups of a larger multiplier pass the inlining limit of .NET 10.0.12. .ci/inlining.sh guards this.
    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static void CombineOutOfLine(
        byte* table, byte* target, TRows sources, uint* factors, nint count, nuint length, nuint end, bool bypassCache) =>
        Combine(table, target, sources, factors, count, length, end, bypassCache && typeof(TRows) == typeof(ProgramRows));
}
