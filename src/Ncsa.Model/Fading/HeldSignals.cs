using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode;

namespace Ncsa.Model;

/// <summary>What a <see cref="Radio"/> keeps of the slots in its window: who sent, and what is left of their gains.</summary>
internal sealed class HeldSignals(int window)
{
    private int[] _offsets = [0];
    private ulong[] _users = [];
    private Complex[] _gains = [];
    private long _firstSlot;
    private int _slotCount;

    public void Clear() => (_firstSlot, _slotCount) = (0, 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(in SlotBatch slots, ReadOnlySpan<Complex> gains)
    {
        if (_slotCount >= 2 * window)
            DropOldest(_slotCount - window);

        int start = _offsets[_slotCount];
        Span<int> offsets = Buffers.Reserve(ref _offsets, _slotCount + slots.UserOffsets.Length)[_slotCount..];
        for (int slot = 0; slot < offsets.Length; slot++)
            offsets[slot] = start + slots.UserOffsets[slot] - slots.UserOffsets[0];
        _slotCount += slots.SlotCount;

        gains.CopyTo(Buffers.Reserve(ref _gains, offsets[^1])[start..]);
        Span<ulong> users = Buffers.Reserve(ref _users, offsets[^1])[start..];
        slots.Ids.CopyTo(users);
        for (int copy = 0; copy < slots.Users.Length; copy++)
            users[copy] = (ulong)slots.Users[copy];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<Complex> Get(long slot, out ReadOnlySpan<ulong> users)
    {
        int start = _offsets[slot - _firstSlot], count = _offsets[slot - _firstSlot + 1] - start;
        users = _users.AsSpan(start, count);
        return _gains.AsSpan(start, count);
    }

    private void DropOldest(int slots)
    {
        int start = _offsets[slots], end = _offsets[_slotCount];
        _users.AsSpan(start..end).CopyTo(_users);
        _gains.AsSpan(start..end).CopyTo(_gains);
        (_firstSlot, _slotCount) = (_firstSlot + slots, _slotCount - slots);
        for (int slot = 0; slot <= _slotCount; slot++)
            _offsets[slot] = _offsets[slots + slot] - start;
    }
}
