using System.Runtime.CompilerServices;

namespace Ncsa.Model;

/// <summary>The copies that are due in the next slots, for senders that choose their slots themselves.</summary>
/// <param name="slots">How far ahead a copy can be due.</param>
internal sealed class CopyCalendar(int slots)
{
    // Each slot has a linked list, and so have the unused copies. Copy 0 ends them.
    private readonly int[] _first = new int[slots];
    private (ulong User, int Next)[] _copies = [];
    private int _count = 1, _unused, _taken;
    private ulong[] _users = [];

    /// <summary>The senders of the copies taken, one slot after another.</summary>
    public ReadOnlySpan<ulong> Users => _users.AsSpan(0, _taken);

    public void Clear()
    {
        Array.Clear(_first);
        (_count, _unused, _taken) = (1, 0, 0);
    }

    public void ForgetTaken() => _taken = 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(long slot, ulong user)
    {
        int copy = _unused;
        if (copy == 0)
            Buffers.Reserve(ref _copies, (copy = _count++) + 1L);
        else
            _unused = _copies[copy].Next;
        ref int first = ref _first[slot % _first.Length];
        (_copies[copy], first) = ((user, first), copy);
    }

    /// <summary>Takes a slot's copies, and returns how many they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Take(long slot)
    {
        int before = _taken;
        for (ref int first = ref _first[slot % _first.Length]; first != 0;)
        {
            ref var copy = ref _copies[first];
            Buffers.Reserve(ref _users, ++_taken)[^1] = copy.User;
            (first, copy.Next, _unused) = (copy.Next, _unused, first);
        }

        return _taken - before;
    }
}
