using Ncsa.Kernels.Multipliers;
using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Engines;

/// <summary>Sums long rows over GF(2) for a program, sixteen vectors at a time. The target is not among the sources.</summary>
/// <remarks>
/// So long a run of one source wakes the processor's own prefetcher, which keeps more misses in flight than software can.
/// Only the first line of each later run is prefetched, to get it going.
/// </remarks>
internal readonly unsafe struct LongSumCombiner<TVector> : IRowCombiner<ProgramRows>
    where TVector : unmanaged, IVector<TVector>
{
    private static nuint RunBytes => 16 * TVector.Size;

    /// <summary>It pays for rows that come from memory, and needs AVX-512's registers.</summary>
    [MethodImpl(AggressiveInlining)]
    public static bool Suits(in RowProgram program) => program.BypassCache && program.Length >= RunBytes;

    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static void Combine(
        byte* table, byte* target, ProgramRows sources, uint* factors, nint count, nuint length, bool bypassCache)
    {
        Debug.Assert(length >= RunBytes, "The last group has room to move back.");
        bypassCache &= (((nuint)target | length) & (TVector.Size - 1)) == 0;
        nuint start = 0;
        for (; start + RunBytes <= length; start += RunBytes)
        {
            Quarter first = default, second = default, third = default, fourth = default;
            for (nint i = 0; i < count; i++)
            {
                sources.Reading(i, start, 1);
                byte* source = sources.Next(i, length) + start;
                first.Add(source);
                second.Add(source + Quarter.Bytes);
                third.Add(source + (2 * Quarter.Bytes));
                fourth.Add(source + (3 * Quarter.Bytes));
            }

            first.Store(target + start, bypassCache);
            second.Store(target + start + Quarter.Bytes, bypassCache);
            third.Store(target + start + (2 * Quarter.Bytes), bypassCache);
            fourth.Store(target + start + (3 * Quarter.Bytes), bypassCache);
        }

        // The last group moves back to end where the row does.
        for (; start < length; start += Quarter.Bytes)
        {
            RowCombiner<TVector, Identity<TVector>, FourVectors, ProgramRows>.CombineGroup<Leading>(
                table, target, sources, factors, count, length, Math.Min(start, length - Quarter.Bytes), bypassCache);
        }
    }

    private struct Quarter
    {
        private TVector _a, _b, _c, _d;

        public static nuint Bytes => 4 * TVector.Size;

        [MethodImpl(AggressiveInlining)]
        public void Add(byte* source)
        {
            _a ^= TVector.Load(source);
            _b ^= TVector.Load(source + TVector.Size);
            _c ^= TVector.Load(source + (2 * TVector.Size));
            _d ^= TVector.Load(source + (3 * TVector.Size));
        }

        [MethodImpl(AggressiveInlining)]
        public readonly void Store(byte* target, bool bypassCache)
        {
            if (bypassCache)
            {
                _a.StoreNonTemporal(target);
                _b.StoreNonTemporal(target + TVector.Size);
                _c.StoreNonTemporal(target + (2 * TVector.Size));
                _d.StoreNonTemporal(target + (3 * TVector.Size));
                return;
            }

            _a.Store(target);
            _b.Store(target + TVector.Size);
            _c.Store(target + (2 * TVector.Size));
            _d.Store(target + (3 * TVector.Size));
        }
    }
}
