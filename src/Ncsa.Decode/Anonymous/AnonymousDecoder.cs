using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;
using Ncsa.Decode.Anonymous;
using Ncsa.Decode.Events;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Tags;
using Ncsa.Kernels;

namespace Ncsa.Decode;

/// <summary>
/// Recovers packets made by <see cref="Tag.Seal"/> from payloads alone, in a frame or on a sliding window. Each payload is a
/// packet or an XOR of packets. It gives what batched belief propagation gives when told who sent, and at the same slots.
/// </summary>
/// <remarks>
/// Its events have <see cref="DecodeEvents.Recovered"/> and <see cref="DecodeEvents.RetrySlots"/>. A packet comes with its tag,
/// and its <see cref="RecoveredPacket.User"/> is its hash. A wrong payload gives no packet and spoils none. All arguments are
/// copied, and a call that is refused changes nothing. One thread may use the decoder at a time.
/// </remarks>
public sealed unsafe class AnonymousDecoder : IDisposable
{
    private readonly Arena _arena = new();
    private readonly UseGuard _guard = new(typeof(AnonymousDecoder));
    private readonly DecoderMetrics _metrics = new("anonymous");
    private readonly Receiver _receiver;
    private bool _isSound;

    /// <summary>Creates a decoder, ready for the first slot.</summary>
    /// <param name="packetBytes">The length of every packet and payload, with the tag.</param>
    /// <param name="options">The frame, or the span and the window.</param>
    /// <exception cref="ArgumentException">The packets have no room for a body, or an option is out of range.</exception>
    public AnonymousDecoder(int packetBytes, AnonymousOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        options.Validate();
        if (packetBytes <= Tag.Bytes || packetBytes > Limits.MaxPacketBytes)
        {
            throw new ArgumentException(
                $"A packet is a tag of {Tag.Bytes} bytes and a body, so it has from {Tag.Bytes + 1} to {Limits.MaxPacketBytes} "
                + $"bytes, not {packetBytes}.");
        }

        (PacketBytes, Options, Kernel) = (packetBytes, options, options.Kernel ?? Kernel.Best);
        _receiver = new(_arena, _guard, packetBytes, options, Kernel);
        Reset();
    }

    /// <summary>The options that the decoder was made with.</summary>
    public AnonymousOptions Options { get; }

    /// <summary>The kernel that searches its slots and adds its rows.</summary>
    public Kernel Kernel { get; }

    /// <summary>The length of every packet and payload, with the tag.</summary>
    public int PacketBytes { get; }

    /// <summary>The number that the next slot will have.</summary>
    public long NextSlot => _receiver.Clock.Next;

    /// <summary>The number of packets delivered.</summary>
    public long RecoveredCount { get; private set; }

    /// <summary>
    /// The number of slots that closed with a payload that is no sum of their known packets. It is wrong, or holds a lost one.
    /// </summary>
    public long UnexplainedCount => _receiver.UnexplainedCount;

    /// <summary>
    /// The number of slots that passed <see cref="AnonymousOptions.MaxDimension"/>. From then on, each of their payloads is only
    /// tried alone, and with all known packets taken out.
    /// </summary>
    public long OversizedCount => _receiver.OversizedCount;

    /// <summary>The number of retries that came after their slot had closed.</summary>
    public long IgnoredRetryCount { get; private set; }

    /// <summary>The memory that it holds, with payloads and packets.</summary>
    public long WorkingBytes => _arena.Bytes + _receiver.ManagedBytes;

    /// <summary>Adds the next slot, and returns what it unlocked.</summary>
    /// <param name="payloads">None or more, one after another, each <see cref="PacketBytes"/> long.</param>
    /// <exception cref="InvalidSlotException">The payloads are not whole or are too many, or the frame is full.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public DecodeEvents AddSlot(ReadOnlySpan<byte> payloads)
    {
        ThrowIfUnusable();
        ValidateRoom(slots: 1);
        int count = CountPayloads(NextSlot, payloads, held: 0);
        fixed (byte* first = payloads)
            return Add([0, count], new Rows(first, PacketBytes));
    }

    /// <summary>Adds the next slots, with the same packets as one at a time.</summary>
    /// <param name="payloadOffsets">
    /// Where each slot's payloads start, and then where the last slot's end. Only their differences count.
    /// </param>
    /// <param name="payloads">A row for each payload, as long as a packet, with any pitch.</param>
    /// <exception cref="InvalidSlotException">A slot has too many payloads, or lies past the end of the frame.</exception>
    /// <exception cref="ArgumentException">The offsets and the payloads do not fit each other.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public DecodeEvents AddSlots(ReadOnlySpan<int> payloadOffsets, ReadOnlySpan2D<byte> payloads)
    {
        ThrowIfUnusable();
        ReadOnlySpan<int> offsets = payloadOffsets.IsEmpty ? [0] : payloadOffsets;
        ValidateRoom(offsets.Length - 1);
        for (int slot = 0; slot < offsets.Length - 1; slot++)
        {
            if (offsets[slot + 1] < offsets[slot])
                throw new InvalidSlotException(NextSlot + slot, "its payloads end before they start");
            ValidateCount(NextSlot + slot, (long)offsets[slot + 1] - offsets[slot]);
        }

        long count = (long)offsets[^1] - offsets[0];
        if (count != payloads.Height || (count > 0 && payloads.Width != PacketBytes))
        {
            throw new ArgumentException(
                $"The slots have {count} payloads of {PacketBytes} bytes, not {payloads.Height} of {payloads.Width}.",
                nameof(payloads));
        }

        ValidateHeld(NextSlot, count);
        fixed (byte* pinned = payloads)
            return Add(offsets, Rows.Of(payloads));
    }

    /// <summary>
    /// Adds more payloads to an earlier slot, as if they had come with it. The clock stands. If the slot has closed, the call is
    /// only counted.
    /// </summary>
    /// <param name="slot">The slot's number.</param>
    /// <param name="payloads">One after another. Known packets may be in them or not.</param>
    /// <exception cref="InvalidSlotException">The slot has not come, or the payloads are not whole or are too many.</exception>
    public DecodeEvents AddPayloads(long slot, ReadOnlySpan<byte> payloads)
    {
        ThrowIfUnusable();
        ValidateArrived(slot);
        bool isHeld = slot >= _receiver.Clock.Oldest;
        int count = CountPayloads(slot, payloads, isHeld ? _receiver.PayloadsOf(slot) : 0);
        using (Call call = Begin())
        {
            IgnoredRetryCount += isHeld ? 0 : 1;
            fixed (byte* first = payloads)
                _receiver.AddPayloads(slot, new Rows(first, PacketBytes), isHeld ? count : 0);
            return End(slots: 0);
        }
    }

    /// <summary>Adds slots without payloads. A gap costs no more than a window and a span of them, however long it is.</summary>
    /// <exception cref="InvalidSlotException">They would pass the end of the frame, or slot 2^62.</exception>
    public DecodeEvents SkipSlots(long count)
    {
        ThrowIfUnusable();
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        ValidateRoom(count);
        using (Call call = Begin())
        {
            _receiver.Skip(count);
            return End(count);
        }
    }

    /// <summary>Closes the slots so far, which completes <see cref="UnexplainedCount"/>. No packet waits for this.</summary>
    public DecodeEvents Finish()
    {
        ThrowIfUnusable();
        using (Call call = Begin())
        {
            _receiver.CloseAll();
            return End(slots: 0);
        }
    }

    /// <summary>The packets known to be in a slot, for a radio to subtract. A closed slot has none.</summary>
    /// <returns>A list that is valid until the next call of any kind. The last call's events stay valid.</returns>
    /// <exception cref="InvalidSlotException">The slot has not come.</exception>
    public PacketList Known(long slot)
    {
        ThrowIfUnusable();
        ValidateArrived(slot);
        _guard.EnterQuickly();
        using (new Call(_guard))
            return _receiver.ListKnown(slot);
    }

    /// <summary>Works out the slots that a packet was sent in, and returns how many they are.</summary>
    /// <param name="packet">One of the packets that the last call recovered, or that <see cref="Known"/> gave since.</param>
    /// <param name="slots">Gets them in increasing order. Room for <see cref="Tag.MaxCopies"/> is always enough.</param>
    /// <exception cref="ArgumentException">The packet is not this decoder's, or its copies do not fit.</exception>
    public int GetSlots(RecoveredPacket packet, Span<long> slots)
    {
        if (packet.Source is not RowPackets list || (list != _receiver.Delivered && list != _receiver.Known))
            throw new ArgumentException("The packet is not one of this decoder's.", nameof(packet));
        Span<int> drawn = stackalloc int[TagFormat.Copies(packet.Packet)];
        if (drawn.Length > slots.Length)
            throw new ArgumentException($"The packet has {drawn.Length} slots, and room for {slots.Length}.", nameof(slots));

        TagFormat.Draw(packet.User, Options.Positions, drawn);
        drawn.Sort();
        for (int i = 0; i < drawn.Length; i++)
            slots[i] = packet.Slot - list.Items[packet.Index].Age + drawn[i];
        return drawn.Length;
    }

    /// <summary>Forgets all slots and counts, as for the next frame. The memory is kept.</summary>
    public void Reset()
    {
        _guard.Enter();
        using (new Call(_guard))
        {
            _isSound = false;
            _receiver.Reset();
            (RecoveredCount, IgnoredRetryCount, _isSound) = (0, 0, true);
        }
    }

    /// <summary>Frees the decoder's memory.</summary>
    public void Dispose()
    {
        if (!_guard.TryDispose())
            return;
        _arena.Dispose();
        _receiver.Rows.Store.Release();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private DecodeEvents Add(ReadOnlySpan<int> offsets, Rows payloads)
    {
        using (Call call = Begin())
        {
            _receiver.AddSlots(offsets, payloads);
            return End(offsets.Length - 1);
        }
    }

    // If memory runs out between these two, the decoder stays stopped rather than half updated.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Call Begin()
    {
        _guard.EnterQuickly();
        _isSound = false;
        _receiver.BeginCall();
        return new(_guard);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private DecodeEvents End(long slots)
    {
        DecodeEvents events = _receiver.EndCall();
        RecoveredCount += events.Recovered.Count;
        _isSound = true;
        _metrics.Count(slots, events.Recovered.Count, lost: 0);
        return events;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ThrowIfUnusable()
    {
        _guard.ThrowIfNotIdle();
        if (!_isSound)
            throw new InvalidOperationException("An earlier call failed halfway. Call Reset to start again.");
    }

    private void ValidateRoom(long slots)
    {
        if (slots > _receiver.Clock.SlotsLeft)
        {
            string reason = Options.IsFrame ? $"the frame has only {Options.SlotCount} slots" : "slot numbers end below 2^62";
            throw new InvalidSlotException(NextSlot + _receiver.Clock.SlotsLeft, reason, exceedsLimit: true);
        }
    }

    private void ValidateArrived(long slot)
    {
        if (slot < 0 || slot >= NextSlot)
            throw new InvalidSlotException(slot, $"it has not come, since the next slot is {NextSlot}");
    }

    private int CountPayloads(long slot, ReadOnlySpan<byte> payloads, int held)
    {
        var (count, left) = Math.DivRem(payloads.Length, PacketBytes);
        if (left != 0)
            throw new InvalidSlotException(slot, $"{payloads.Length} bytes are not a whole number of payloads of {PacketBytes}");
        ValidateCount(slot, (long)held + count);
        ValidateHeld(slot, count);
        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ValidateCount(long slot, long payloads)
    {
        if (payloads > Limits.MaxSlotEquations)
            throw TooMany(slot, $"it has {payloads}", Limits.MaxSlotEquations);
    }

    private void ValidateHeld(long slot, long more)
    {
        if (_receiver.Rows.Count + more > Limits.MaxEquations)
            throw TooMany(slot, $"the decoder would hold {_receiver.Rows.Count + more}", Limits.MaxEquations);
    }

    private static InvalidSlotException TooMany(long slot, string subject, int limit) =>
        new(slot, $"{subject} payloads, and the limit is {limit}", exceedsLimit: true);

    private readonly ref struct Call(UseGuard guard) : IDisposable
    {
        public void Dispose() => guard.Exit();
    }
}
