using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ncsa.Native.Matrices;

/// <summary>Copies a matrix with its rows in order of slot, since a slot's payloads must follow each other.</summary>
internal sealed unsafe class RowSorter : IDisposable
{
    private const int DigitBits = 11, Digits = 1 << DigitBits;

    private readonly Scratch<ulong> _keys = new();
    private readonly Scratch<int> _origins = new(), _starts = new(), _offsets = new(), _columns = new();
    private readonly Scratch<uint> _slots = new(), _coefficients = new();
    private readonly Scratch<byte> _payloads = new();

    public SparseRows<T> Sort<T>(SparseRows<T> rows)
        where T : unmanaged, IBinaryInteger<T>
    {
        ReadOnlySpan<ulong> keys = SortKeys(rows.Slots);
        Span<int> origins = _origins.AsSpan(rows.Count), starts = _starts.AsSpan(rows.Count);
        Span<int> offsets = _offsets.AsSpan(rows.Count + 1);
        Span<uint> slots = _slots.AsSpan(rows.Count);
        offsets[0] = 0;
        for (int row = 0; row < keys.Length; row++)
        {
            int origin = origins[row] = (int)keys[row];
            slots[row] = (uint)(keys[row] >> 32);
            starts[row] = rows.Offsets[origin];
            offsets[row + 1] = offsets[row] + (rows.Offsets[origin + 1] - starts[row]);
        }

        Span<int> columns = _columns.AsSpan(rows.Columns.Length);
        var coefficients = new Span<T>(_coefficients.Reserve(columns.Length), columns.Length);
        Gather(rows.Columns, starts, offsets, columns);
        Gather(rows.Coefficients, starts, offsets, coefficients);

        int width = rows.Payloads.Width;
        byte* payloads = _payloads.Reserve((long)rows.Count * width);
        fixed (byte* source = rows.Payloads)
            GatherPayloads(source, rows.PayloadStride, width, origins, payloads);

        return rows with
        {
            Offsets = offsets,
            Columns = columns,
            Coefficients = coefficients,
            Slots = slots,
            Payloads = Arguments.Rows(payloads, rows.Count, width, stride: 0, "payloads"),
            PayloadStride = width,
            Origins = origins,
        };
    }

    /// <summary>Where a row of the last copy came from.</summary>
    public int OriginOf(int row) => _origins.Items[row];

    public void Dispose()
    {
        ReadOnlySpan<IDisposable> parts = [_keys, _origins, _starts, _offsets, _columns, _slots, _coefficients, _payloads];
        foreach (IDisposable part in parts)
            part.Dispose();
    }

    // A short row is copied as a whole vector, whose excess the next row overwrites. A branch on its length would be
    // mispredicted, and then the cache misses of successive rows could not overlap.
    private static void Gather<T>(ReadOnlySpan<T> source, ReadOnlySpan<int> starts, ReadOnlySpan<int> offsets, Span<T> target)
        where T : unmanaged
    {
        int lastStart = source.Length - Vector<T>.Count;
        var first = (T*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(source));
        for (int row = 0; row < starts.Length; row++)
        {
            if (row + Cache.Lookahead < starts.Length)
                Cache.Prefetch(first + starts[row + Cache.Lookahead]);
            (int from, int to, int length) = (starts[row], offsets[row], offsets[row + 1] - offsets[row]);
            if (length <= Vector<T>.Count && from <= lastStart && to <= lastStart)
                new Vector<T>(source[from..]).CopyTo(target[to..]);
            else
                source.Slice(from, length).CopyTo(target[to..]);
        }
    }

    private static void GatherPayloads(byte* source, long stride, int width, ReadOnlySpan<int> origins, byte* target)
    {
        for (int row = 0; width > 0 && row < origins.Length; row++, target += width)
        {
            if (row + Cache.Lookahead < origins.Length)
            {
                byte* later = source + (origins[row + Cache.Lookahead] * stride);
                Cache.Prefetch(later);
                Cache.Prefetch(later + width - 1);
            }

            Buffer.MemoryCopy(source + (origins[row] * stride), target, width, width);
        }
    }

    // A key is a slot above a row. The radix sort is stable, so a slot's rows keep their order.
    private Span<ulong> SortKeys(ReadOnlySpan<uint> slots)
    {
        var keys = new Span<ulong>(_keys.Reserve(2L * slots.Length), slots.Length);
        var spare = new Span<ulong>(_keys.Items + slots.Length, slots.Length);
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
