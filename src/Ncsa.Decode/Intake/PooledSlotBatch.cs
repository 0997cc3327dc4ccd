using Ncsa.Decode.Intake;

namespace Ncsa.Decode;

/// <summary>
/// Slots in memory of their own, which can wait in a queue or across an <c>await</c>, as a <see cref="SlotBatch"/> cannot.
/// Rent one, fill it, hand it on, and let its last user dispose of it. Once the pool is warm, none of that allocates.
/// </summary>
/// <remarks>
/// This is a handle: its copies name the same slots, and once any is disposed, all throw <see cref="ObjectDisposedException"/>.
/// One thread may use a batch at a time, and any may dispose of it. A batch tests only that its lists fit each other: the decoder
/// judges users and coefficients. One that is never disposed is collected as garbage.
/// </remarks>
public readonly struct PooledSlotBatch : IDisposable
{
    private readonly BatchLists? _lists;
    private readonly long _lease;

    private PooledSlotBatch(BatchLists lists) => (_lists, _lease) = (lists, lists.Lease);

    /// <summary>The number of slots.</summary>
    public int SlotCount => Lists.SlotCount;

    /// <summary>The slots, for a decoder. The view must not be used once the batch has been added to or disposed.</summary>
    public SlotBatch Slots => Lists.View;

    private BatchLists Lists =>
        _lists is { } lists && lists.Lease == _lease ? lists : throw new ObjectDisposedException(nameof(PooledSlotBatch));

    /// <summary>Takes an empty batch from the pool, which keeps up to 256 MiB of those that were disposed.</summary>
    /// <param name="packetBytes">The length of every payload.</param>
    public static PooledSlotBatch Rent(int packetBytes)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(packetBytes);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(packetBytes, Limits.MaxPacketBytes);
        return new(BatchLists.Rent(packetBytes));
    }

    /// <summary>Appends a copy of a slot.</summary>
    /// <param name="users">The ids of those who sent in the slot.</param>
    /// <param name="coefficients">
    /// The equations one after another, each with a coefficient for every entry of <paramref name="users"/>.
    /// </param>
    /// <param name="payloads">The equations' payloads one after another.</param>
    /// <exception cref="ArgumentException">
    /// The lists do not fit each other, the batch holds indexes, or a list would pass 2³¹ items. The batch is unchanged.
    /// </exception>
    public void AddSlot(ReadOnlySpan<ulong> users, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads) =>
        Lists.Add(users, coefficients, payloads);

    /// <summary>Appends a copy of many slots.</summary>
    /// <exception cref="ArgumentException">
    /// The lists do not fit each other, ids and indexes would mix, or a list would pass 2³¹ items. The batch is unchanged.
    /// </exception>
    public void AddSlots(scoped in SlotBatch batch) => Lists.Add(batch);

    /// <summary>Returns the memory to the pool. Doing so again does nothing, even if it has been rented since.</summary>
    public void Dispose() => _lists?.Return(_lease);
}
