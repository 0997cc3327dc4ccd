using System.Runtime.CompilerServices;
using Ncsa.Decode.Events;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Anonymous;

/// <summary>A list of packets that lie in a <see cref="RowStore"/>, each under its hash.</summary>
internal sealed class RowPackets(UseGuard guard, RowStore rows) : PacketSource(guard, "their decoder has been called since")
{
    private EventList<(ulong Hash, long Slot, int Row, int Age)> _packets;

    public int Count => _packets.Count;

    public PacketList List => new(this, first: 0, Count);

    public long Bytes => _packets.Bytes;

    public void Clear()
    {
        Expire();
        _packets.Count = 0;
    }

    public void Reserve(int count) => _packets.Reserve(count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ulong hash, long slot, long arrival, int row) => _packets.Add((hash, slot, row, (int)(slot - arrival)));

    /// <summary>The slot that a packet's positions count from. Its tag has too few bits to say, in a long window.</summary>
    public long ArrivalOf(int index) => _packets.Span[index].Slot - _packets.Span[index].Age;

    public override (ulong User, long Slot) Label(int index) => (_packets.Span[index].Hash, _packets.Span[index].Slot);

    public override ReadOnlySpan<byte> Span(int index) => rows.Span(_packets.Span[index].Row);

    public override ReadOnlyMemory<byte> Memory(int index) => rows.Memory(_packets.Span[index].Row);
}
