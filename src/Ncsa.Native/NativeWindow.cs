using Ncsa.Decode;

namespace Ncsa.Native;

/// <summary>An <c>ncsa_window</c>: a window decoder, and the arrays that its results point to.</summary>
internal sealed unsafe class NativeWindow(WindowDecoder decoder) : IDisposable
{
    private readonly Scratch<NativePacket> _packets = new();
    private readonly Scratch<long> _slots = new();
    private readonly Scratch<NativeLostPacket> _lost = new();
    private readonly Occupancy _occupancy = new(WindowExports.Kind);

    public WindowDecoder Decoder => decoder;

    public void Describe(WindowEvents events, NativeWindowResult* result)
    {
        using Occupancy.Visit visit = _occupancy.Enter();
        NativePacket* packets = _packets.Reserve(events.RecoveredCount);
        long* slots = _slots.Reserve(events.RecoveredCount);
        for (int i = 0; i < events.RecoveredCount; i++)
        {
            WindowPacket each = events.GetPacket(i);
            packets[i] = new NativePacket(each.User, each.Packet);
            slots[i] = each.Slot;
        }

        NativeLostPacket* lost = _lost.Reserve(events.Lost.Length);
        foreach (LostPacket each in events.Lost)
            *lost++ = new NativeLostPacket { User = each.User, Slot = each.Slot };

        Arguments.WriteResult(result, new NativeWindowResult
        {
            Packets = packets,
            Slots = slots,
            PacketCount = (nuint)events.RecoveredCount,
            Lost = _lost.Items,
            LostCount = (nuint)events.Lost.Length,
            TotalSlots = decoder.SlotCount,
            TotalRecovered = decoder.RecoveredCount,
            TotalLost = decoder.LostCount,
            TotalRejected = decoder.RejectedCount,
            OpenCount = (nuint)decoder.OpenCount,
            WaitingCount = (nuint)decoder.WaitingCount,
            WorkingBytes = (nuint)decoder.WorkingBytes,
            HasBacklog = decoder.HasBacklog ? 1u : 0,
        });
    }

    // The decoder goes first: it refuses while its packet check is running, and then nothing has changed.
    public void Dispose()
    {
        using Occupancy.Visit visit = _occupancy.Enter();
        decoder.Dispose();
        _packets.Dispose();
        _slots.Dispose();
        _lost.Dispose();
        _occupancy.Close();
    }
}
