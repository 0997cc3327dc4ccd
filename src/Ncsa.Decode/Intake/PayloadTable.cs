using System.Buffers;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Memory;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Intake;

/// <summary>The payloads of some slots, as rows: copies in our own buffer, or the caller's memory read in place.</summary>
internal sealed unsafe class PayloadTable(Arena arena)
{
    private const int MostVectorsInline = 8;

    private readonly NativeBuffer<byte> _copies = new(arena);
    private MemoryHandle _pin;
    private Ring _ring;
    private long _borrowedRows;

    public int PacketBytes { get; private set; }

    public Rows Rows { get; private set; }

    public bool IsBorrowed { get; private set; }

    /// <summary>How many rows there are to read.</summary>
    public long RowCount => IsBorrowed ? _borrowedRows : _ring.Count;

    public void Reset(int packetBytes)
    {
        _pin.Dispose();
        (PacketBytes, IsBorrowed, _ring) = (packetBytes, false, default);
        Rows = new Rows(_copies.Reserve(0), Rows.StrideFor(packetBytes));
    }

    /// <summary>Lets go of the caller's memory.</summary>
    public void Unpin() => _pin.Dispose();

    public void Borrow(MemoryHandle pin, Rows rows, long rowCount)
    {
        _pin.Dispose();
        (_pin, IsBorrowed, Rows, _borrowedRows) = (pin, true, rows, rowCount);
    }

    /// <summary>Makes room for copies of more rows, and returns the first of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Reserve(long rows)
    {
        Debug.Assert(!IsBorrowed);
        long first = _ring.Reserve(rows);
        MakeRoom(first + rows);
        return (int)first;
    }

    /// <summary>Makes <see cref="Ring.AmpleRoom"/> for copies.</summary>
    public void ReserveSpare() => MakeRoom(_ring.AmpleRoom);

    /// <summary>Copies rows to where <see cref="Reserve"/> made room. Threads may copy different ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Copy(Rows source, int firstRow, long rows)
    {
        Rows target = Rows.From(firstRow);
        Debug.Assert(!IsBorrowed && target[rows] <= _copies.Pointer + _copies.Capacity);
        if (PacketBytes == 0)
            return;
        if (source.Stride == PacketBytes && target.Stride == PacketBytes)
        {
            NativeMemory.Copy(source.First, target.First, (nuint)(rows * PacketBytes));
            return;
        }

        for (long row = 0; row < rows; row++)
            NativeMemory.Copy(source[row], target[row], (nuint)PacketBytes);
    }

    /// <summary>The same for the one or two consecutive rows of a narrow slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CopyOneOrTwo<TLanes>(byte* source, int firstRow, int rows)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        nint last = PacketBytes - sizeof(TLanes);
        if ((nuint)last > (nuint)((MostVectorsInline - 1) * sizeof(TLanes)))
        {
            Copy(new Rows(source, PacketBytes), firstRow, rows);
            return;
        }

        // A single row is copied twice, which costs less than the branch on their number that nothing can predict.
        byte* target = Rows[firstRow], lastTarget = Rows[firstRow + rows - 1], lastSource = source + ((rows - 1) * PacketBytes);
        Debug.Assert(!IsBorrowed && rows is 1 or 2 && lastTarget + PacketBytes <= _copies.Pointer + _copies.Capacity);
        for (nint at = 0; at < last; at += sizeof(TLanes))
        {
            TLanes.Load((uint*)(source + at)).Store((uint*)(target + at));
            TLanes.Load((uint*)(lastSource + at)).Store((uint*)(lastTarget + at));
        }

        TLanes.Load((uint*)(source + last)).Store((uint*)(target + last));
        TLanes.Load((uint*)(lastSource + last)).Store((uint*)(lastTarget + last));
    }

    public void Commit(long rows) => _ring.Take(rows);

    public void Retire(long rows) => _ring.Release(rows);

    /// <summary>Whether the borrowed memory has these rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Has(long firstRow, long rows) => firstRow >= 0 && firstRow + rows <= Math.Min(_borrowedRows, int.MaxValue);

    /// <summary>Where some rows start in the borrowed memory, or -1 if they are not consecutive rows of it.</summary>
    public int Locate(Rows rows, int count)
    {
        if (count == 0 || PacketBytes == 0)
            return 0;
        (long row, long offset) = Math.DivRem(rows.First - Rows.First, Rows.Stride);
        return offset == 0 && Has(row, count) && (count == 1 || rows.Stride == Rows.Stride) ? (int)row : -1;
    }

    public ReadOnlySpan<byte> Row(long row) => new(Rows[row], PacketBytes);

    public bool Overlaps(byte* start, long length) =>
        RowCount > 0 && length > 0 && start < Rows[RowCount - 1] + PacketBytes && Rows.First < start + length;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MakeRoom(long rows)
    {
        if (rows * Rows.Stride > _copies.Capacity)
            Rows = new Rows(_copies.Reserve(rows * Rows.Stride), Rows.Stride);
    }
}
