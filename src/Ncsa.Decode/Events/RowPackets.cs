using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Events;

/// <summary>A list of packets that stay in the rows of a store, none of which is used again before the next call.</summary>
internal sealed unsafe class RowPackets(UseGuard guard, PacketStore store)
    : PacketSource(guard, "their decoder has been called since")
{
    /// <summary>An anonymous packet also has its age: the slots since the one that its positions count from.</summary>
    public EventList<(ulong User, long Slot, int Row, int Age)> Items;

    public int Count => Items.Count;

    public PacketList List => new(this, first: 0, Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Clear()
    {
        Expire();
        Items.Count = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ulong user, long slot, int row, int age = 0) => Items.Add((user, slot, row, age));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override (ulong User, long Slot) Label(int index) => (Items[index].User, Items[index].Slot);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override ReadOnlySpan<byte> Span(int index) => new(store.Rows[Items[index].Row], store.PacketBytes);

    public override ReadOnlyMemory<byte> Memory(int index) => store.Memory(Items[index].Row);
}
