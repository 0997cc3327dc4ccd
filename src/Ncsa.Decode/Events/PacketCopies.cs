using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Events;

/// <summary>Copies of packets, for a decoder that uses its own rows again before its caller has read them.</summary>
internal sealed unsafe class PacketCopies(UseGuard guard) : PacketSource(guard, "their decoder has been called since")
{
    private readonly PacketStore _store = new();
    private EventList<(ulong User, long Slot)> _labels;
    private Rows _rows;
    private int _packetBytes;
    private int _room;

    public int Count => _labels.Count;

    public PacketList List => new(this, first: 0, Count);

    public long Bytes => _store.Bytes + _labels.Bytes;

    /// <summary>Empties it, for packets of a length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Clear(int packetBytes)
    {
        Expire();
        _labels.Count = 0;
        if (packetBytes != _packetBytes)
            (_packetBytes, _room) = (packetBytes, 0);
    }

    /// <summary>Makes room for so many packets in all. What is never written takes no memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(int count)
    {
        if (count > _room)
            Grow(count);
    }

    /// <summary>Copies a packet, for which room must have been reserved.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ulong user, long slot, byte* packet)
    {
        Debug.Assert(Count < _room);
        NativeMemory.Copy(packet, _rows[Count], (nuint)_packetBytes);
        _labels.Add((user, slot));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override (ulong User, long Slot) Label(int index) => _labels.Span[index];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override ReadOnlySpan<byte> Span(int index) => new(_rows[index], _packetBytes);

    public override ReadOnlyMemory<byte> Memory(int index) => _store.Memory(_rows[index], _packetBytes);

    public void Release()
    {
        _store.Release();
        (_labels, _room) = (default, 0);
    }

    private void Grow(int count)
    {
        int room = Math.Max(count, Count + (Count / 2));
        _labels.Reserve(room);
        _rows = _store.Reserve(room, _packetBytes, mostWritten: 0, keepFirst: Count);
        _room = room;
    }
}
