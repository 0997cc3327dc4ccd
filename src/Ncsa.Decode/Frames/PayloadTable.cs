using System.Buffers;
using System.Runtime.CompilerServices;

namespace Ncsa.Decode;

/// <summary>The payloads of a frame, as rows: copies in our own buffer, or the caller's memory read in place.</summary>
internal sealed unsafe class PayloadTable : IDisposable
{
    private readonly NativeBuffer<byte> _copies = new();
    private MemoryHandle _pin;
    private int _packetBytes;

    public Rows Rows { get; private set; }

    public bool IsBorrowed { get; private set; }

    /// <summary>How many rows there are to read.</summary>
    public long RowCount { get; private set; }

    public void Reset(int packetBytes)
    {
        _pin.Dispose();
        _packetBytes = packetBytes;
        IsBorrowed = false;
        RowCount = 0;
        Rows = new Rows(_copies.Reserve(0), Rows.StrideFor(packetBytes));
    }

    public void Borrow(MemoryHandle pin, long length, int stride)
    {
        _pin.Dispose();
        _pin = pin;
        IsBorrowed = true;
        RowCount = length < _packetBytes ? 0 : ((length - _packetBytes) / stride) + 1;
        Rows = new Rows((byte*)pin.Pointer, stride);
    }

    /// <summary>Makes room for more rows, so that appending them cannot fail.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(int rows) => Rows = new Rows(_copies.Reserve((RowCount + rows) * Rows.Stride), Rows.Stride);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Append(ReadOnlySpan<byte> payloads, int rows)
    {
        for (int row = 0; _packetBytes > 0 && row < rows; row++)
            payloads.Slice(row * _packetBytes, _packetBytes).CopyTo(new Span<byte>(Rows[RowCount + row], _packetBytes));
        RowCount += rows;
    }

    public bool Has(int firstRow, int rows) => firstRow >= 0 && (long)firstRow + rows <= Math.Min(RowCount, int.MaxValue);

    public ReadOnlySpan<byte> Row(long row) => new(Rows[row], _packetBytes);

    public bool Overlaps(byte* start, long length) =>
        RowCount > 0 && length > 0 && start < Rows[RowCount - 1] + _packetBytes && Rows.First < start + length;

    public void Dispose()
    {
        _pin.Dispose();
        _copies.Dispose();
    }
}
