using Ncsa.Kernels.Multipliers;
using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Engines;

/// <summary>Combines rows of more than five vectors, in groups of four and a last group of two to five.</summary>
internal readonly unsafe struct LongRowCombiner<TVector, TMultiplier, TLast>(byte* table, nuint length) : IRowCombiner
    where TVector : unmanaged, IVector<TVector>
    where TMultiplier : unmanaged, IMultiplier<TMultiplier, TVector>
    where TLast : unmanaged
{
    [MethodImpl(AggressiveInlining)]
    public void Combine(byte* target, byte** sources, uint* factors, nint count, bool bypassCache, byte** later)
    {
        var last = new RowCombiner<TVector, TMultiplier, TLast>(table, length);
        bypassCache &= last.IsAligned(target);
        nuint start =
            LeadingGroups<TVector, TMultiplier>.Combine(table, length, target, sources, factors, count, bypassCache, later);
        last.CombineGroup(target, sources, factors, count, start, length - TVector.Size, bypassCache, later);
    }
}

file static unsafe class LeadingGroups<TVector, TMultiplier>
    where TVector : unmanaged, IVector<TVector>
    where TMultiplier : unmanaged, IMultiplier<TMultiplier, TVector>
{
    // Out of line: a long row does not feel the call, and two groups of the largest multiplier pass the JIT's inlining limit.
    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static nuint Combine(
        byte* table, nuint length, byte* target, byte** sources, uint* factors, nint count, bool bypassCache, byte** later)
    {
        var group = new RowCombiner<TVector, TMultiplier, FourVectors>(table, length);
        nuint start = 0;
        for (nuint end = length - (Groups.Largest * TVector.Size); start < end; start += 4 * TVector.Size)
            group.CombineGroup(target, sources, factors, count, start, start + (3 * TVector.Size), bypassCache, later);
        return start;
    }
}
