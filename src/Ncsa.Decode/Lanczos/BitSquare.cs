using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Ncsa.Decode.Lanczos;

/// <summary>
/// Matrices of 64 × 64 bits: a word for each row, whose bit i is column i. Some operations take two side by side, as pairs.
/// </summary>
[SkipLocalsInit]
internal static unsafe class BitSquare
{
    public const int Size = 64;

    /// <summary>A table has an entry for each value of each byte of a word.</summary>
    public const int TableEntries = sizeof(ulong) * Values;

    private const int Values = 256;

    /// <summary>Exchanges the off-diagonal quarters of the whole, then of each quarter, and so on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Transpose(ulong* rows)
    {
        ulong mask = uint.MaxValue;
        for (int half = Size / 2; half > 1; half /= 2, mask ^= mask << half)
        {
            var masks = Vector128.Create(mask);
            for (nint row = 0; row < Size; row = (row + half + 2) & ~(nint)half)
            {
                Vector128<ulong> upper = Vector128.Load(rows + row), lower = Vector128.Load(rows + row + half);
                Vector128<ulong> difference = ((upper >>> half) ^ lower) & masks;
                (upper ^ (difference << half)).Store(rows + row);
                (lower ^ difference).Store(rows + row + half);
            }
        }

        for (ulong* end = rows + Size; rows < end; rows += 2)
        {
            ulong difference = ((rows[0] >> 1) ^ rows[1]) & mask;
            rows[0] ^= difference << 1;
            rows[1] ^= difference;
        }
    }

    /// <summary>
    /// Inverts a symmetric matrix on its first independent rows and the same columns, and returns them as a mask. The inverse is
    /// zero elsewhere.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ulong InvertSymmetric(ulong* matrix, ulong* inverse)
    {
        // By pivot column: a reduced row, and the given rows whose sum it is.
        Vector128<ulong>* reduced = stackalloc Vector128<ulong>[Size];
        new Span<Vector128<ulong>>(reduced, Size).Clear();
        ulong pivots = 0;
        for (int row = 0; row < Size; row++)
        {
            var sum = Vector128.Create(matrix[row], 1UL << row);
            for (ulong rest = matrix[row] & pivots; rest != 0; rest &= rest - 1)
                sum ^= reduced[BitOperations.TrailingZeroCount(rest)];
            if (sum.ToScalar() == 0)
                continue;

            int column = BitOperations.TrailingZeroCount(sum.ToScalar());
            for (int other = 0; other < column; other++)
                reduced[other] ^= sum & Vector128.Create(0 - ((*(ulong*)(reduced + other) >> column) & 1));
            reduced[column] = sum;
            pivots |= 1UL << column;
        }

        for (int row = 0; row < Size; row++)
            inverse[row] = reduced[row][1];
        return pivots;
    }

    /// <summary>A row times a matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Multiply(ulong row, ulong* matrix)
    {
        ulong product = 0;
        for (; row != 0; row &= row - 1)
            product ^= matrix[BitOperations.TrailingZeroCount(row)];
        return product;
    }

    /// <summary>Tabulates the sums of each eight rows of a pair, for <see cref="LookUp"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Tabulate(Vector128<ulong>* pair, Vector128<ulong>* table)
    {
        for (Vector128<ulong>* end = table + TableEntries; table < end; table += Values)
        {
            table[0] = default;
            for (nint half = 1; half < Values; half *= 2)
            {
                Vector128<ulong> row = *pair++;
                for (nint value = 0; value < half; value++)
                    table[half + value] = table[value] ^ row;
            }
        }
    }

    /// <summary>A row times the pair of a table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<ulong> LookUp(ulong row, Vector128<ulong>* table) =>
        *Entry(table, row, 0) ^ *Entry(table, row, 1) ^ *Entry(table, row, 2) ^ *Entry(table, row, 3)
        ^ *Entry(table, row, 4) ^ *Entry(table, row, 5) ^ *Entry(table, row, 6) ^ *Entry(table, row, 7);

    /// <summary>For two tall matrices X and Y, computes the pair YᵀX, YᵀY. The table is scratch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void InnerProducts(ulong* x, ulong* y, nint rows, Vector128<ulong>* pair, Vector128<ulong>* table)
    {
        // The transposes of looking up and of tabulating.
        new Span<Vector128<ulong>>(table, TableEntries).Clear();
        for (nint row = 0; row < rows; row++)
        {
            ulong word = y[row];
            var both = Vector128.Create(x[row], word);
            *Entry(table, word, 0) ^= both;
            *Entry(table, word, 1) ^= both;
            *Entry(table, word, 2) ^= both;
            *Entry(table, word, 3) ^= both;
            *Entry(table, word, 4) ^= both;
            *Entry(table, word, 5) ^= both;
            *Entry(table, word, 6) ^= both;
            *Entry(table, word, 7) ^= both;
        }

        for (Vector128<ulong>* end = table + TableEntries; table < end; table += Values, pair += 8)
        {
            for (int bit = 7; bit >= 0; bit--)
            {
                Vector128<ulong> sum = default;
                for (nint value = 0, half = 1 << bit; value < half; value++)
                {
                    sum ^= table[half + value];
                    table[value] ^= table[half + value];
                }

                pair[bit] = sum;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<ulong>* Entry(Vector128<ulong>* table, ulong word, int index) =>
        table + (index * Values) + (nuint)(byte)(word >> (8 * index));
}
