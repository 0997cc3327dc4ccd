using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Products;

/// <summary>
/// The Method of Four Russians: every sum of each small group of sources is tabulated, a strip at a time, so that a target takes
/// one addition for a whole group.
/// </summary>
internal sealed unsafe class FourRussians<TVector> : BitProduct
    where TVector : unmanaged, IVector<TVector>
{
    public static readonly BitProduct Instance = new FourRussians<TVector>();

    // As many tables at once as there are registers to point into them.
    private const int Tables = 8;
    private const int TargetsAhead = 8, LineBytes = 64;

    public override long Cost(int count) => Sources / GroupSize(count) * ((1L << GroupSize(count)) + count);

    [MethodImpl(AggressiveOptimization)]
    public override void Add(byte** targets, ulong* selections, int count, byte** sources, nuint length, byte* scratch)
    {
        AssertAddable(targets, selections, count, sources, length);
        int group = GroupSize(count);

        // Tables for groups of four fit the level 1 cache, and those for groups of eight the level 2 cache.
        nuint strip = (nuint)((group == 4 ? 32 * 1024 : ScratchBytes) / (Tables << group));
        for (nuint start = 0; start < length; start += strip)
        {
            nuint bytes = Math.Min(strip, length - start);
            for (int first = 0; first < Sources; first += Tables * group)
            {
                for (int table = 0; table < Tables; table++)
                    Tabulate(scratch + ((nuint)table << group) * bytes, sources + first + table * group, group, start, bytes);
                if (group == 8 && bytes == LineBytes)
                    LookUpLines(targets, selections, count, scratch, start);
                else
                    LookUp(targets, selections, count, first, group, scratch, start, bytes);
            }
        }
    }

    // Groups of eight halve the lookups, but their tables take eight times as long to build.
    private static int GroupSize(int count) => count >= 512 ? 8 : 4;

    // Each source doubles the table: the new half is the old half plus that source.
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void Tabulate(byte* table, byte** sources, int group, nuint start, nuint bytes)
    {
        for (nuint x = 0; x < bytes; x += TVector.Size)
        {
            default(TVector).Store(table + x);
            for (int j = 0; j < group; j++)
            {
                TVector source = sources[j] is null ? default : TVector.Load(sources[j] + start + x);
                nuint half = bytes << j;
                for (byte* entry = table + x; entry < table + half; entry += bytes)
                    (TVector.Load(entry) ^ source).Store(entry + half);
            }
        }
    }

    // For one line, finding the entries costs as much as adding them unless their sizes are constants.
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void LookUpLines(byte** targets, ulong* selections, int count, byte* tables, nuint start) =>
        LookUp(targets, selections, count, first: 0, group: 8, tables, start, LineBytes);

    [MethodImpl(AggressiveInlining)]
    private static void LookUp(
        byte** targets, ulong* selections, int count, int first, int group, byte* tables, nuint start, nuint bytes)
    {
        for (int i = 0; i < count; i++)
        {
            // Targets are short runs far apart, which the processor does not learn to fetch by itself.
            byte* target = targets[i] + start, ahead = targets[Math.Min(i + TargetsAhead, count - 1)] + start;
            for (nuint x = 0; x < bytes; x += LineBytes)
                Prefetch.Line(ahead + x);

            ulong bits = selections[i] >> first;
            byte* a = Entry(tables, bits, 0, group, bytes), b = Entry(tables, bits, 1, group, bytes);
            byte* c = Entry(tables, bits, 2, group, bytes), d = Entry(tables, bits, 3, group, bytes);
            byte* e = Entry(tables, bits, 4, group, bytes), f = Entry(tables, bits, 5, group, bytes);
            byte* g = Entry(tables, bits, 6, group, bytes), h = Entry(tables, bits, 7, group, bytes);
            for (nuint x = 0; x < bytes; x += TVector.Size)
            {
                TVector low = TVector.Load(a + x) ^ TVector.Load(b + x) ^ TVector.Load(c + x) ^ TVector.Load(d + x);
                TVector high = TVector.Load(e + x) ^ TVector.Load(f + x) ^ TVector.Load(g + x) ^ TVector.Load(h + x);
                (TVector.Load(target + x) ^ low ^ high).Store(target + x);
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static byte* Entry(byte* tables, ulong bits, int table, int group, nuint bytes) =>
        tables + ((nuint)(table << group) + (nuint)((bits >> (table * group)) & ((1u << group) - 1))) * bytes;
}
