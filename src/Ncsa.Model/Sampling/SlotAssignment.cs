using System.Runtime.CompilerServices;
using Ncsa.Decode;

namespace Ncsa.Model;

/// <summary>Draws who sends in which slot, and sorts the copies by slot. Its buffers are reused from frame to frame.</summary>
/// <remarks>
/// Every pass is one flat loop over users, copies or slots. A loop over each user's copies would end at a point that the branch
/// predictor cannot know, which costs more than drawing them.
/// </remarks>
internal sealed class SlotAssignment
{
    private readonly int[] _degrees;
    private readonly DiscreteSampler _degreeClass;
    private readonly DiscreteSampler? _arrivals;
    private readonly int _meanUsers;

    // While drawing, how many copies a slot has and who sent the last. While sorting, Count is where the next one goes.
    private readonly (int Count, int LastUser)[] _slots;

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

    public void Draw(ref RandomStream random)
    {
        UserCount = _arrivals?.Draw(ref random) ?? _meanUsers;
        int copies = DrawDegrees(ref random);
        DrawSlots(ref random, copies);
        SortBySlot(copies);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int DrawDegrees(ref RandomStream stream)
    {
        RandomStream random = stream; // A local stays in registers.
        DiscreteSampler sampler = _degreeClass;
        ReadOnlySpan<int> degrees = _degrees;
        Span<ushort> classes = _classes.AsSpan(0, UserCount);
        long copies = 0;
        foreach (ref ushort degreeClass in classes)
        {
            int drawn = sampler.Draw(ref random);
            degreeClass = (ushort)drawn;
            copies += degrees[drawn];
        }
        stream = random;

        if (copies > _slotOfCopy.Length)
            Reserve(copies);
        Span<byte> isFirst = _isFirst.AsSpan(0, (int)copies);
        isFirst.Clear();
        int first = 0;
        foreach (ushort degreeClass in classes)
        {
            isFirst[first] = 1;
            first += degrees[degreeClass];
        }
        return first;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DrawSlots(ref RandomStream stream, int copies)
    {
        RandomStream random = stream;
        Span<(int Count, int LastUser)> slots = _slots;
        ReadOnlySpan<byte> isFirst = _isFirst.AsSpan(0, copies);
        Span<int> slotOfCopy = _slotOfCopy.AsSpan(0, copies);
        slots.Clear();

        // Users count from 1 here, so that a cleared slot has no last user.
        for (int copy = 0, user = 0; copy < isFirst.Length; copy++)
        {
            user += isFirst[copy];
            int slot;
            do
                slot = (int)random.Below((uint)slots.Length);
            while (slots[slot].LastUser == user);
            slots[slot].LastUser = user;
            slots[slot].Count++;
            slotOfCopy[copy] = slot;
        }
        stream = random;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SortBySlot(int copies)
    {
        Span<(int Count, int LastUser)> slots = _slots;
        int start = 0, widest = 0;
        Span<int> ends = _offsets.AsSpan(1, slots.Length);
        for (int slot = 0; slot < slots.Length; slot++)
        {
            int count = slots[slot].Count;
            widest = Math.Max(widest, count);
            slots[slot].Count = start;
            ends[slot] = start += count;
        }
        TrafficException.ThrowIfTooWide(widest);

        ReadOnlySpan<byte> isFirst = _isFirst.AsSpan(0, copies);
        ReadOnlySpan<int> slotOfCopy = _slotOfCopy.AsSpan(0, copies);
        Span<int> users = _users;
        for (int copy = 0, user = -1; copy < isFirst.Length; copy++)
        {
            user += isFirst[copy];
            users[slots[slotOfCopy[copy]].Count++] = user;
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
        _users = GC.AllocateUninitializedArray<int>(capacity);
    }
}
