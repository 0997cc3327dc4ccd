using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode;

namespace Ncsa.Model;

/// <summary>Draws who sends in which slot, and sorts the copies by slot. Its buffers are reused from frame to frame.</summary>
/// <remarks>
/// Every pass is one flat loop over users, copies or slots. A loop over each user's copies would end at a point that the branch
/// predictor cannot know, which costs more than drawing them. Each has a small method to itself, and those over copies check no
/// bounds, which leaves the random state in registers.
/// </remarks>
internal sealed class SlotAssignment
{
    private readonly int[] _degrees;
    private readonly DiscreteSampler _degreeClass;
    private readonly DiscreteSampler? _arrivals;
    private readonly int _meanUsers;

    // While drawing, how many copies a slot has and who sent the last. While sorting, Count is where the next one goes.
    private readonly (int Count, int LastUser)[] _slots;

    private readonly SlotRows? _rows;
    private readonly int[] _offsets;
    private readonly ushort[] _classes;

    // For each copy: 1 if it is its user's first, and its slot. Then the copies' users, sorted by slot.
    private byte[] _isFirst = [];
    private int[] _slotOfCopy = [];
    private int[] _users = [];

    public SlotAssignment(Traffic traffic)
    {
        DegreeDistribution degrees = traffic.Degrees;
        _degrees = [.. degrees.Degrees];
        _degreeClass = new(_degrees.Select((degree, i) => (i, degrees[degree])));
        _arrivals = traffic.Arrivals == Arrivals.Poisson ? DiscreteSampler.Poisson(traffic.Users) : null;
        _meanUsers = traffic.Users;
        _slots = new (int, int)[traffic.Slots];
        _rows = SlotRows.Suit(traffic) ? new(traffic.Slots) : null;
        _offsets = new int[traffic.Slots + 1];
        _classes = new ushort[traffic.MostUsers];
        Reserve((long)(traffic.Users * degrees.Mean));
    }

    public int UserCount { get; private set; }

    /// <summary>Where each slot's users start in <see cref="Users"/>, and where the last one's end.</summary>
    public ReadOnlySpan<int> UserOffsets => _offsets;

    /// <summary>The users of every slot, one slot after another, in increasing order within a slot.</summary>
    public ReadOnlySpan<int> Users => _users;

    /// <summary>For each user, the place of its degree in <see cref="DegreeDistribution.Degrees"/>.</summary>
    public ReadOnlySpan<ushort> DegreeClasses => _classes.AsSpan(0, UserCount);

    public int DrawUserCount(ref RandomStream random) => _arrivals?.Draw(ref random) ?? _meanUsers;

    /// <summary>Draws a frame whose users are numbered from <paramref name="firstUser"/>.</summary>
    public void Draw(ref RandomStream random, int firstUser)
    {
        UserCount = DrawUserCount(ref random);
        _degreeClass.Fill(_classes.AsSpan(0, UserCount), ref random);
        long copies = MarkFirstCopies();
        if (copies > _isFirst.Length)
        {
            Reserve(copies);
            MarkFirstCopies();
        }

        ReadOnlySpan<byte> isFirst = _isFirst.AsSpan(0, (int)copies);
        if (_rows?.TryDraw(isFirst, firstUser, ref random) == true)
        {
            _rows.Take(_users, _offsets.AsSpan(1));
            return;
        }

        Array.Clear(_slots);
        DrawSlots(isFirst, ref random);
        PlaceSlots();
        SortBySlot(isFirst, firstUser);
    }

    /// <summary>Marks as many as there is room for, and returns the number of copies.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long MarkFirstCopies()
    {
        Array.Clear(_isFirst);
        byte[] isFirst = _isFirst;
        int[] degrees = _degrees;
        long copies = 0;
        foreach (ushort degreeClass in DegreeClasses)
        {
            if ((ulong)copies < (ulong)isFirst.Length)
                isFirst[copies] = 1;
            copies += degrees[degreeClass];
        }
        return copies;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DrawSlots(ReadOnlySpan<byte> isFirst, ref RandomStream stream)
    {
        Debug.Assert(isFirst.Length <= _slotOfCopy.Length, "Every copy needs a place.");
        RandomStream random = stream;
        ref var slots = ref MemoryMarshal.GetArrayDataReference(_slots);
        ref int slotOfCopy = ref MemoryMarshal.GetArrayDataReference(_slotOfCopy);
        ulong slotCount = (ulong)_slots.Length;

        // Users count from 1 here, so that a cleared slot has no last user.
        int user = 0;
        foreach (byte first in isFirst)
        {
            user += first;
            nuint slot;
            do
                slot = random.Below(slotCount);
            while (Unsafe.Add(ref slots, slot).LastUser == user);
            Unsafe.Add(ref slots, slot).LastUser = user;
            Unsafe.Add(ref slots, slot).Count++;
            slotOfCopy = (int)slot;
            slotOfCopy = ref Unsafe.Add(ref slotOfCopy, 1);
        }
        stream = random;
    }

    /// <summary>Turns the slots' counts into places.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PlaceSlots()
    {
        var slots = _slots;
        Span<int> ends = _offsets.AsSpan(1, slots.Length);
        int start = 0, anyCount = 0;
        for (int slot = 0; slot < slots.Length; slot++)
        {
            int count = slots[slot].Count;
            anyCount |= count;
            slots[slot].Count = start;
            ends[slot] = start += count;
        }

        // A running maximum would be a branch that is hard to predict.
        for (int slot = 0; anyCount > Limits.MaxSlotUsers && slot < slots.Length; slot++)
            TrafficException.ThrowIfTooWide(_offsets[slot + 1] - _offsets[slot]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SortBySlot(ReadOnlySpan<byte> isFirst, int firstUser)
    {
        Debug.Assert(_offsets[^1] == isFirst.Length && isFirst.Length <= _users.Length, "Every copy needs a place.");
        ref var slots = ref MemoryMarshal.GetArrayDataReference(_slots);
        ref int users = ref MemoryMarshal.GetArrayDataReference(_users);
        ReadOnlySpan<int> slotOfCopy = _slotOfCopy.AsSpan(0, isFirst.Length);
        for (int copy = 0, user = firstUser - 1; copy < isFirst.Length; copy++)
        {
            user += isFirst[copy];
            Unsafe.Add(ref users, (uint)Unsafe.Add(ref slots, (uint)slotOfCopy[copy]).Count++) = user;
        }
    }

    // The variance of the count is at most its mean times the largest degree: ten deviations spare all later growth.
    private void Reserve(long copies)
    {
        if (copies > Limits.MaxTransmissions)
            throw new TrafficException($"A frame has {copies} copies of packets; the limit is {Limits.MaxTransmissions}.");
        int capacity = (int)Math.Min(
            copies + 10 * Math.Sqrt((double)copies * _degrees[^1]) + 20.0 * _degrees[^1], Limits.MaxTransmissions);
        _isFirst = GC.AllocateUninitializedArray<byte>(capacity);
        _slotOfCopy = GC.AllocateUninitializedArray<int>(capacity);
        _users = GC.AllocateUninitializedArray<int>(capacity + SlotRows.RowLength);
    }
}
