using System.Runtime.CompilerServices;
using Ncsa.Decode.Events;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Windows;

/// <summary>Some of a window's packets, in the rows where they were decoded. No row is used again before the next call.</summary>
internal sealed unsafe class WindowPackets(UseGuard guard, WindowState state)
    : PacketSource(guard, "their decoder has been called since")
{
    public EventList<(ulong User, long Slot, long Row)> Items;

    public int Count => Items.Count;

    public PacketList List => new(this, first: 0, Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Clear()
    {
        Expire();
        Items.Count = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override (ulong User, long Slot) Label(int index) => (Items[index].User, Items[index].Slot);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override ReadOnlySpan<byte> Span(int index) => new(state.Rows.Packets[Items[index].Row], state.Rows.PacketBytes);

    public override ReadOnlyMemory<byte> Memory(int index) =>
        state.PacketStore.Memory(state.Rows.Packets[Items[index].Row], state.Rows.PacketBytes);
}
