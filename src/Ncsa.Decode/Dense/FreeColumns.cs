using System.Diagnostics;
using System.Runtime.InteropServices;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Dense;

/// <summary>
/// The columns of a matrix that have no pivot. They are handled by the 8-byte word, which makes masking and moving them the same
/// for every field.
/// </summary>
internal sealed unsafe class FreeColumns(Arena arena)
{
    /// <summary>The most words that <see cref="Gather"/> takes at once.</summary>
    public const int StripWords = 64;

    private readonly NativeBuffer<ulong> _mask = new(arena);
    private readonly NativeBuffer<int> _words = new(arena);
    private readonly NativeBuffer<byte> _strip = new(arena);
    private int _rowWords, _count;

    /// <summary>The words of a row that hold a free column, in rising order.</summary>
    public ReadOnlySpan<int> Words => new(_words.Pointer, _count);

    /// <summary>The most memory that this takes for rows of so many bytes.</summary>
    public static long BytesNeeded(long rows, long rowBytes) =>
        rows * RowBlock.StrideFor(Math.Min(rowBytes, StripWords * sizeof(ulong))) + rowBytes + rowBytes / 2;

    public void Find(ReadOnlySpan<int> pivotOfColumn, int bitsPerColumn)
    {
        _rowWords = (int)(((long)pivotOfColumn.Length * bitsPerColumn + 63) / 64);
        Span<ulong> mask = _mask.AsSpan(_rowWords);
        Span<int> words = _words.AsSpan(_rowWords);
        mask.Clear();
        _count = 0;
        for (int column = 0; column < pivotOfColumn.Length; column++)
        {
            if (pivotOfColumn[column] >= 0)
                continue;
            long bit = (long)column * bitsPerColumn;
            int word = (int)(bit / 64);
            if (mask[word] == 0)
                words[_count++] = word;
            mask[word] |= ((1UL << bitsPerColumn) - 1) << (int)(bit % 64);
        }
    }

    /// <summary>Whether a row is zero in every free column.</summary>
    public bool AreZeroIn(byte* row)
    {
        foreach (int word in Words)
        {
            if ((((ulong*)row)[word] & _mask.Pointer[word]) != 0)
                return false;
        }
        return true;
    }

    /// <summary>Zeroes the other columns of a row, from a given word on.</summary>
    public void KeepOnly(byte* row, int firstWord)
    {
        ulong* mask = _mask.Pointer;
        for (int word = firstWord; word < _rowWords; word++)
            ((ulong*)row)[word] &= mask[word];
    }

    /// <summary>Copies the free columns of some words side by side, into a strip with the matrix's row numbers.</summary>
    public RowBlock Gather(ReadOnlySpan<int> words, RowBlock matrix, int rowCount, ReadOnlySpan<int> rows)
    {
        Debug.Assert(words.Length is > 0 and <= StripWords && (nuint)_rowWords * sizeof(ulong) <= matrix.Length);
        long length = RowBlock.WholeLines(words.Length * sizeof(ulong)), stride = RowBlock.StrideFor(length);
        var strip = new RowBlock(_strip.Reserve(rowCount * stride), (nuint)stride, (nuint)length);
        foreach (int row in rows)
        {
            ulong* source = (ulong*)matrix[row], target = (ulong*)strip[row];
            NativeMemory.Clear(strip[row] + length - RowBlock.LineBytes, RowBlock.LineBytes);
            foreach (int word in words)
                *target++ = source[word] & _mask.Pointer[word];
        }
        return strip;
    }

    /// <summary>Puts back what <see cref="Gather"/> took, and leaves the pivot columns in the same words alone.</summary>
    public void Scatter(ReadOnlySpan<int> words, RowBlock matrix, ReadOnlySpan<int> rows, RowBlock strip)
    {
        foreach (int row in rows)
        {
            ulong* source = (ulong*)strip[row], target = (ulong*)matrix[row];
            foreach (int word in words)
                target[word] = (target[word] & ~_mask.Pointer[word]) | *source++;
        }
    }
}
