using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;

namespace Ncsa.Decode.Matrices;

/// <summary>Copies a matrix with its rows in order of slot, since a slot's payloads must follow each other.</summary>
internal sealed unsafe class RowSorter(Arena arena)
{
    /// <summary>How many items ahead to ask for, in a loop of scattered reads.</summary>
    public const int Lookahead = 24;

    private const int DigitBits = 11, Digits = 1 << DigitBits;

    private readonly NativeBuffer<ulong> _keys = new(arena);
    private readonly NativeBuffer<int> _origins = new(arena), _starts = new(arena), _offsets = new(arena), _columns = new(arena);
    private readonly NativeBuffer<uint> _slots = new(arena), _coefficients = new(arena);
    private readonly NativeBuffer<byte> _payloads = new(arena);

    public SparseMatrix Sort<T>(in SparseMatrix matrix)
        where T : unmanaged
    {
        int rows = matrix.RowCount;
        ReadOnlySpan<ulong> keys = SortKeys(matrix.Slots);
        Span<int> origins = _origins.AsSpan(rows), starts = _starts.AsSpan(rows), offsets = _offsets.AsSpan(rows + 1);
        Span<uint> slots = _slots.AsSpan(rows);
        offsets[0] = 0;
        for (int row = 0; row < keys.Length; row++)
        {
            int origin = origins[row] = (int)keys[row];
            slots[row] = (uint)(keys[row] >> 32);
            starts[row] = matrix.RowOffsets[origin];
            offsets[row + 1] = offsets[row] + (matrix.RowOffsets[origin + 1] - starts[row]);
        }

        Span<int> columns = _columns.AsSpan(matrix.Columns.Length);
        uint* coefficients = _coefficients.Reserve(columns.Length);
        Gather(matrix.Columns, starts, offsets, columns);
        Gather(matrix.Values<T>(), starts, offsets, new Span<T>(coefficients, columns.Length));

        int width = matrix.Payloads.IsEmpty ? 0 : matrix.Payloads.Width;
        byte* payloads = _payloads.Reserve((long)rows * width);
        fixed (byte* pinned = matrix.Payloads)
            GatherPayloads(Rows.Of(matrix.Payloads), width, origins, payloads);

        return matrix with
        {
            RowOffsets = offsets,
            Columns = columns,
            Coefficients = new(coefficients, matrix.Coefficients.Length),
            WideCoefficients = new(coefficients, matrix.WideCoefficients.Length),
            Slots = slots,
            Payloads = new(payloads, rows, width, pitch: 0),
        };
    }

    /// <summary>Where a row of the last copy came from.</summary>
    public int OriginOf(int row) => _origins.Pointer[row];

    // A short row is copied as a whole vector, whose excess the next row overwrites. A branch on its length would be
    // mispredicted, and then the cache misses of successive rows could not overlap.
    private static void Gather<T>(ReadOnlySpan<T> source, ReadOnlySpan<int> starts, ReadOnlySpan<int> offsets, Span<T> target)
        where T : unmanaged
    {
        int lastStart = source.Length - Vector<T>.Count;
        var first = (T*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(source));
        for (int row = 0; row < starts.Length; row++)
        {
            if (row + Lookahead < starts.Length)
                Prefetch.Line(first + starts[row + Lookahead]);
            (int from, int to, int length) = (starts[row], offsets[row], offsets[row + 1] - offsets[row]);
            if (length <= Vector<T>.Count && from <= lastStart && to <= lastStart)
                new Vector<T>(source[from..]).CopyTo(target[to..]);
            else
                source.Slice(from, length).CopyTo(target[to..]);
        }
    }

    private static void GatherPayloads(Rows source, int width, ReadOnlySpan<int> origins, byte* target)
    {
        for (int row = 0; width > 0 && row < origins.Length; row++, target += width)
        {
            if (row + Lookahead < origins.Length)
            {
                byte* later = source[origins[row + Lookahead]];
                Prefetch.Line(later);
                Prefetch.Line(later + width - 1);
            }

            Buffer.MemoryCopy(source[origins[row]], target, width, width);
        }
    }

    // A key is a slot above a row. The radix sort is stable, so a slot's rows keep their order.
    private Span<ulong> SortKeys(ReadOnlySpan<uint> slots)
    {
        var keys = new Span<ulong>(_keys.Reserve(2L * slots.Length), slots.Length);
        var spare = new Span<ulong>(_keys.Pointer + slots.Length, slots.Length);
        ulong used = 0;
        for (int row = 0; row < slots.Length; row++)
            used |= keys[row] = ((ulong)slots[row] << 32) | (uint)row;

        Span<int> next = stackalloc int[Digits];
        for (int shift = 32; shift <= BitOperations.Log2(used); shift += DigitBits)
        {
            next.Clear();
            foreach (ulong key in keys)
                next[(int)(key >> shift) & (Digits - 1)]++;
            for (int digit = 0, start = 0; digit < Digits; digit++)
                (next[digit], start) = (start, start + next[digit]);
            foreach (ulong key in keys)
                spare[next[(int)(key >> shift) & (Digits - 1)]++] = key;

            Span<ulong> sorted = spare;
            spare = keys;
            keys = sorted;
        }

        return keys;
    }
}
