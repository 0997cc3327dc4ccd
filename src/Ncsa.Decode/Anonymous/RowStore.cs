using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;

namespace Ncsa.Decode.Anonymous;

/// <summary>
/// The bytes of the payloads, in order of arrival. A packet takes the row of a payload that it was found with, so packets need no
/// room of their own, and callers read them where they lie.
/// </summary>
internal sealed unsafe class RowStore(int packetBytes, Kernel kernel)
{
    private readonly RowEngine _engine = RowEngine.For(GaloisField.Binary, kernel);
    private Rows _rows;
    private Ring _ring;
    private long _expired;
    private int _written;

    public int PacketBytes { get; } = packetBytes;

    public int Capacity { get; private set; }

    public long Count => _ring.Count;

    public PacketStore Store { get; } = new();

    public byte* this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Debug.Assert((uint)row < (uint)_written);
            return _rows[row];
        }
    }

    public void Reset() => (_ring, _expired, _written) = (default, 0, 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> Span(int row) => new(this[row], PacketBytes);

    /// <summary>Finds room for consecutive rows, and returns the first. They are not kept until <see cref="Keep"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Reserve(int count)
    {
        int first = (int)_ring.Reserve(count), end = checked(first + count);
        if (end > Capacity)
            Grow(end);
        _written = Math.Max(_written, end);
        return first;
    }

    public void Keep(int count) => _ring.Take(count);

    /// <summary>Says that no slot needs the oldest rows. This call's events still may, until <see cref="Recycle"/>.</summary>
    public void Expire(int count) => _expired += count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Recycle()
    {
        _ring.Release(_expired);
        _expired = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(int firstRow, Rows payloads, int count)
    {
        if (payloads.Stride == PacketBytes && _rows.Stride == PacketBytes)
        {
            NativeMemory.Copy(payloads.First, _rows[firstRow], (nuint)count * (nuint)PacketBytes);
            return;
        }

        for (int i = 0; i < count; i++)
            NativeMemory.Copy(payloads[i], this[firstRow + i], (nuint)PacketBytes);
    }

    /// <summary>Sets a row to the sum of others, which it may be among.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Sum(byte* target, byte** rows, int count) => _engine.Combine(target, rows, null, count, (nuint)PacketBytes);

    public void Add(byte* target, byte* row) => _engine.Add(target, row, (nuint)PacketBytes);

    private void Grow(int rows)
    {
        int capacity = int.CreateSaturating(Math.Max(rows + (rows / 8L), _ring.AmpleRoom));
        _rows = Store.Reserve(capacity, PacketBytes, mostWritten: capacity, keepFirst: _written);
        Capacity = capacity;
    }
}
