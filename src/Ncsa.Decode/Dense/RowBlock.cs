using System.Diagnostics;
using Ncsa.Kernels;

namespace Ncsa.Decode.Dense;

/// <summary>The same range of bytes in every row of a matrix.</summary>
internal readonly unsafe struct RowBlock(byte* origin, nuint stride, nuint length)
{
    public const int LineBytes = 64;

    /// <summary>How far ahead to prefetch on the way down a column, where every row is a cache miss.</summary>
    public const int RowsAhead = 32;

    public nuint Stride => stride;

    public nuint Length => length;

    public byte* this[int row] => origin + (nuint)row * stride;

    public static long WholeLines(long bytes) => (bytes + LineBytes - 1) & -LineBytes;

    /// <summary>An odd number of lines, so that the lines of one column fall into every cache set, not just a few.</summary>
    public static long StrideFor(long bytes) => WholeLines(bytes) | LineBytes;

    public RowBlock Slice(nuint offset) => new(origin + offset, stride, length - offset);

    public RowBlock Slice(nuint offset, nuint count) => new(origin + offset, stride, count);

    /// <summary>Sorts rows, stably, by whether their first line is zero. Either list may overwrite the input.</summary>
    /// <returns>The number of rows that are not zero.</returns>
    public int SplitByZero(ReadOnlySpan<int> rows, Span<int> nonzero, Span<int> zero)
    {
        Debug.Assert(length >= LineBytes);
        int count = 0;
        for (int i = 0; i < rows.Length; i++)
        {
            Prefetch.Line(this[rows[Math.Min(i + RowsAhead, rows.Length - 1)]]);
            ulong* words = (ulong*)this[rows[i]];
            nonzero[count] = zero[i - count] = rows[i];
            count += (words[0] | words[1] | words[2] | words[3] | words[4] | words[5] | words[6] | words[7]) != 0 ? 1 : 0;
        }
        return count;
    }
}
