using Ncsa.Decode;

namespace Ncsa.Native;

/// <summary>An <c>ncsa_events</c> and the arrays that it points to. Every result's lists are views of these.</summary>
internal sealed unsafe class EventArrays : IDisposable
{
    private readonly Scratch<NativeEvents> _events = new();
    private readonly Scratch<NativePacket> _packets = new(), _known = new();
    private readonly Scratch<NativeLostPacket> _undelivered = new();
    private readonly Scratch<long> _slots = new();

    /// <summary>Replaces the events. If they are a matrix's, the slots get its names.</summary>
    public NativeEvents* Write(in DecodeEvents events, MatrixFrame? matrix = null)
    {
        PacketList recovered = events.Recovered;
        ReadOnlySpan<LostPacket> lost = events.Lost, open = events.Open, rejected = events.Rejected;
        ReadOnlySpan<long> contradicting = events.ContradictingSlots, retries = events.RetrySlots;
        NativePacket* packets = _packets.Reserve(recovered.Count);
        NativeLostPacket* undelivered = _undelivered.Reserve((long)lost.Length + open.Length + rejected.Length);
        long* slots = _slots.Reserve((long)recovered.Count + contradicting.Length + retries.Length);
        for (int i = 0; i < recovered.Count; i++)
        {
            RecoveredPacket each = recovered[i];
            packets[i] = new NativePacket(each.User, each.Packet);
            slots[i] = Name(each.Slot, matrix);
        }

        long* nextSlot = slots + recovered.Count;
        *_events.Reserve(1) = new NativeEvents
        {
            Size = (nuint)sizeof(NativeEvents),
            Packets = packets,
            Slots = slots,
            PacketCount = (nuint)recovered.Count,
            Lost = Append(lost, ref undelivered, matrix),
            LostCount = (nuint)lost.Length,
            Open = Append(open, ref undelivered, matrix),
            OpenCount = (nuint)open.Length,
            Rejected = Append(rejected, ref undelivered, matrix),
            RejectedCount = (nuint)rejected.Length,
            ContradictingSlots = Append(contradicting, ref nextSlot, matrix),
            ContradictingSlotCount = (nuint)contradicting.Length,
            RetrySlots = Append(retries, ref nextSlot, matrix),
            RetrySlotCount = (nuint)retries.Length,
            StopReason = (nuint)events.StopReason,
        };
        return _events.Items;
    }

    /// <summary>Lists a slot's known packets, and leaves the events as they are.</summary>
    public NativePacket* WriteKnown(PacketList known)
    {
        NativePacket* next = _known.Reserve(known.Count);
        foreach (RecoveredPacket each in known)
            *next++ = new NativePacket(each.User, each.Packet);
        return _known.Items;
    }

    public void Dispose()
    {
        foreach (IDisposable part in (ReadOnlySpan<IDisposable>)[_events, _packets, _known, _undelivered, _slots])
            part.Dispose();
    }

    // A frame without slots has lost its users at slot −1.
    private static long Name(long slot, MatrixFrame? matrix) => matrix is null || slot < 0 ? slot : matrix.SlotName((int)slot);

    private static NativeLostPacket* Append(ReadOnlySpan<LostPacket> packets, ref NativeLostPacket* next, MatrixFrame? matrix)
    {
        foreach (LostPacket each in packets)
            *next++ = new NativeLostPacket(each.User, Name(each.Slot, matrix));
        return next - packets.Length;
    }

    private static long* Append(ReadOnlySpan<long> slots, ref long* next, MatrixFrame? matrix)
    {
        foreach (long slot in slots)
            *next++ = Name(slot, matrix);
        return next - slots.Length;
    }
}
