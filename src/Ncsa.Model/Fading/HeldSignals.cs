using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Ncsa.Decode;

namespace Ncsa.Model;

/// <summary>
/// What a <see cref="Radio"/> keeps of its newest slots: who sent, what is left of their gains, and which wait to be tried again.
/// </summary>
internal sealed class HeldSignals(int heldSlots)
{
    // One more than the slots, for where the last one ends.
    private Held[] _slots = [default];
    private ulong[] _users = [];
    private Vector256<float>[] _gains = [];
    private long _firstSlot;
    private int _slotCount;

    // A ring of places among the slots, with none twice. The longer a slot waits, the more one try can subtract.
    private readonly int[] _queue = new int[BitOperations.RoundUpToPowerOf2((uint)heldSlots + 1)];
    private int _head, _tail;

    public void Clear() => (_firstSlot, _slotCount, _head, _slots[0]) = (0, 0, _tail, default);

    /// <summary>Takes the next slots. None may be waiting.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(in SlotBatch slots, ReadOnlySpan<Vector256<float>> gains)
    {
        if (_slotCount >= 2 * heldSlots)
            DropOldest(_slotCount - heldSlots);

        ReadOnlySpan<int> offsets = slots.UserOffsets;
        Span<Held> added = Buffers.Reserve(ref _slots, _slotCount + offsets.Length)[_slotCount..];
        for (int slot = 1, user = added[0].FirstUser, vector = added[0].FirstVector; slot < added.Length; slot++)
        {
            int count = offsets[slot] - offsets[slot - 1];
            added[slot] = new(user += count, vector += SlotGains.VectorsFor(count));
        }
        _slotCount += slots.SlotCount;

        gains.CopyTo(Buffers.Reserve(ref _gains, added[^1].FirstVector)[added[0].FirstVector..]);
        Span<ulong> users = Buffers.Reserve(ref _users, added[^1].FirstUser + SlotGains.Lanes)[added[0].FirstUser..];
        users[^SlotGains.Lanes..].Clear();
        slots.Ids.CopyTo(users);
        ReadOnlySpan<int> indexes = slots.Users;
        for (int copy = 0; copy < indexes.Length; copy++)
            users[copy] = (ulong)indexes[copy];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Enqueue(ReadOnlySpan<long> slots)
    {
        var (queue, held, tail) = (_queue, _slots, _tail);
        foreach (long slot in slots)
        {
            ref bool isQueued = ref held[queue[tail] = (int)(slot - _firstSlot)].IsQueued;
            tail = (tail + (isQueued ? 0 : 1)) & (queue.Length - 1);
            isQueued = true;
        }
        _tail = tail;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryPeek(out long slot)
    {
        slot = _firstSlot + _queue[_head];
        return _head != _tail;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Dequeue() => (_slots[_queue[_head]].IsQueued, _head) = (false, (_head + 1) & (_queue.Length - 1));

    /// <summary>A slot's gains, and a user for each of their lanes. Those past the slot's own are anyone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SlotGains Get(long slot, out ReadOnlySpan<ulong> users)
    {
        Held start = _slots[(int)(slot - _firstSlot)], end = _slots[(int)(slot - _firstSlot) + 1];
        int vectors = end.FirstVector - start.FirstVector;
        users = new(_users, start.FirstUser, vectors * SlotGains.Lanes);
        return new(_gains.AsSpan(start.FirstVector, vectors), end.FirstUser - start.FirstUser);
    }

    private void DropOldest(int slots)
    {
        Held start = _slots[slots], end = _slots[_slotCount];
        _users.AsSpan(start.FirstUser..end.FirstUser).CopyTo(_users);
        _gains.AsSpan(start.FirstVector..end.FirstVector).CopyTo(_gains);
        (_firstSlot, _slotCount) = (_firstSlot + slots, _slotCount - slots);
        for (int slot = 0; slot <= _slotCount; slot++)
        {
            Held kept = _slots[slots + slot];
            _slots[slot] = new(kept.FirstUser - start.FirstUser, kept.FirstVector - start.FirstVector);
        }
    }

    private struct Held(int firstUser, int firstVector)
    {
        public readonly int FirstUser = firstUser, FirstVector = firstVector;
        public bool IsQueued;
    }
}
