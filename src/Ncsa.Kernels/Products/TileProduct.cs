using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Products;

/// <summary>
/// The product on GFNI, which multiplies two 8 × 8 bit matrices in every lane. The sources are cut into such tiles once.
/// Eight targets at a time then gain the products of their selections with the tiles, transposed back into rows.
/// </summary>
[SkipLocalsInit]
internal sealed unsafe class TileProduct<TVector> : BitProduct
    where TVector : unmanaged, IBlockVector<TVector>
{
    public static readonly BitProduct Instance = new TileProduct<TVector>();

    private const int Groups = Sources / 8;

    // The tiles of this much of every source stay in the level 1 cache while all the targets go by.
    private const nuint StripBytes = 512;

    // Transforming these bytes by a tile transposes its bits, into the order in which GFNI reads a matrix.
    private const ulong ReversedUnits = 0x0102_0408_1020_4080;

    public override long Cost(int count) => 2 * Sources + 2L * count;

    [MethodImpl(AggressiveOptimization)]
    public override void Add(byte** targets, ulong* selections, int count, byte** sources, nuint length, byte* scratch)
    {
        AssertAddable(targets, selections, count, sources, length);
        byte** rows = stackalloc byte*[8];
        ulong* factors = stackalloc ulong[8];
        for (nuint start = 0; start < length; start += StripBytes)
        {
            nuint bytes = Math.Min(StripBytes, length - start);
            CutIntoTiles(sources, start, bytes, (TVector*)scratch);
            for (int first = 0; first < count; first += 8)
            {
                // A short last eight repeats its final target, and selects nothing for the repeats.
                for (int i = 0; i < 8; i++)
                {
                    rows[i] = targets[Math.Min(first + i, count - 1)] + start;
                    factors[i] = first + i < count ? selections[first + i] : 0;
                }
                EightRows<Bits64>.Transpose((Bits64*)factors);
                byte** next = count < 8 ? rows : targets + Math.Min(first + 8, count - 8);
                AddToEight(rows, factors, (TVector*)scratch, bytes, next, start);
            }
        }
    }

    /// <summary>For each vector of the strip and each group of eight sources, writes eight vectors of tiles.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void CutIntoTiles(byte** sources, nuint start, nuint bytes, TVector* tiles)
    {
        for (nuint x = start; x < start + bytes; x += TVector.Size)
        {
            for (byte** group = sources; group < sources + Sources; group += 8, tiles += 8)
            {
                for (int i = 0; i < 8; i++)
                    tiles[7 - i] = group[i] is null ? default : TVector.Load(group[i] + x);
                EightRows<TVector>.Transpose(tiles);
                for (int i = 0; i < 8; i++)
                    tiles[i] = TVector.Transform(TVector.Repeat(ReversedUnits), tiles[i]);
            }
        }
    }

    /// <summary>Byte i of factor g holds what row i selects from group g. The next eight targets are only prefetched.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void AddToEight(byte** rows, ulong* factors, TVector* tiles, nuint bytes, byte** next, nuint nextStart)
    {
        for (nuint x = 0; x < bytes; x += TVector.Size)
        {
            EightRows<TVector> sums = default;
            for (nint group = 0; group < Groups; group++, tiles += 8)
            {
                Prefetch.Line(next[group] + nextStart + x);
                var factor = TVector.Repeat(factors[group]);
                sums.R0 ^= TVector.Transform(factor, tiles[0]);
                sums.R1 ^= TVector.Transform(factor, tiles[1]);
                sums.R2 ^= TVector.Transform(factor, tiles[2]);
                sums.R3 ^= TVector.Transform(factor, tiles[3]);
                sums.R4 ^= TVector.Transform(factor, tiles[4]);
                sums.R5 ^= TVector.Transform(factor, tiles[5]);
                sums.R6 ^= TVector.Transform(factor, tiles[6]);
                sums.R7 ^= TVector.Transform(factor, tiles[7]);
            }

            sums.Transpose();
            AddTo(rows[0] + x, sums.R0);
            AddTo(rows[1] + x, sums.R1);
            AddTo(rows[2] + x, sums.R2);
            AddTo(rows[3] + x, sums.R3);
            AddTo(rows[4] + x, sums.R4);
            AddTo(rows[5] + x, sums.R5);
            AddTo(rows[6] + x, sums.R6);
            AddTo(rows[7] + x, sums.R7);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void AddTo(byte* target, TVector value) => (TVector.Load(target) ^ value).Store(target);
}
