using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;

namespace Ncsa.Decode.Graph;

/// <summary>The users that are open in a window, by number and by id. A closed user's number is used again.</summary>
/// <remarks>
/// It is a chained table with linear hashing: it grows by splitting one bucket at a time, so no call pauses to rehash the rest.
/// A record that is not in use has no tally and no next user, so opening it at the end of a chain takes only its id.
/// </remarks>
internal sealed unsafe class OpenUsers(Arena arena)
{
    /// <summary>Ends every chain.</summary>
    public const int None = 0;

    private const int BucketsPerUser = 4;
    private const int UsersAhead = 16;

    private readonly NativeBuffer<OpenUser> _users = new(arena);
    private readonly NativeBuffer<int> _buckets = new(arena);
    private readonly NumberPool _numbers = new(arena);
    private Spread _spread = new(new IdHash(), Count: 1, Mask: 0);
    private int _cleared;
    private long _closedCount;
    private long _takenCount;

    public int Count => (int)(OpenedCount - _closedCount);

    /// <summary>How many were opened since the last reset.</summary>
    public long OpenedCount => _takenCount - Fresh.Count;

    /// <summary>The free numbers in hand, never none. Whoever opens users takes from a copy, and puts that back.</summary>
    public FreshNumbers Fresh { get; set; }

    /// <summary>
    /// The numbers that there is room for. It grows seldom, by large steps, and starts again at a reset, since packets may then
    /// be longer and each number has a row.
    /// </summary>
    public int Capacity { get; private set; }

    public OpenUser* Items => _users.Pointer;

    /// <summary>The first user of each chain.</summary>
    public int* Buckets => _buckets.Pointer;

    public void Reset()
    {
        (Capacity, _cleared, _closedCount, _takenCount, _spread.Count, _spread.Mask) = (0, 0, 0, 0, 1, 0);
        _numbers.Reset();
        Fresh = TakeFresh();
        *_buckets.Reserve(1) = None;
    }

    /// <summary>Makes room for more users, which may move them all and change their buckets.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(int more)
    {
        _numbers.Reserve(more);
        if (_numbers.End > _cleared)
            ClearNewRecords();
        for (long wanted = BucketsPerUser * (long)(Count + more); _spread.Count < wanted;)
            SplitBucket();
    }

    /// <summary>Makes room for a quarter more numbers than are in use.</summary>
    public void ReserveSpare() => MakeRoom(_numbers.ReserveSpare());

    /// <summary>Starts loading the buckets of some ids.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expect(ReadOnlySpan<ulong> ids)
    {
        foreach (ulong id in ids)
            Prefetch.Line(Buckets + _spread.BucketOf(id));
    }

    /// <summary>Finds the buckets of some ids.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void FindBuckets(ReadOnlySpan<ulong> ids, uint* found)
    {
        Spread spread = _spread;
        foreach (ulong id in ids)
            *found++ = spread.BucketOf(id);
    }

    /// <summary>More free numbers, for which room must have been reserved.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public FreshNumbers TakeFresh()
    {
        FreshNumbers fresh = _numbers.TakeWord();
        _takenCount += fresh.Count;
        return fresh;
    }

    /// <summary>Takes some closed users out of their buckets. Their ids and edges stay readable until they are freed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Forget(ReadOnlySpan<int> closed, uint* scratch)
    {
        OpenUser* users = Items;
        int* buckets = Buckets;
        Spread spread = _spread;
        for (int i = 0; i < closed.Length; i++)
            scratch[i] = spread.BucketOf(users[(uint)closed[i]].Id);
        foreach (uint user in closed)
        {
            Prefetch.Line(buckets + scratch[UsersAhead]);
            int* link = buckets + *scratch++;
            for (; *link != user; link = &users[(uint)*link].Next)
                Debug.Assert(*link != None);
            *link = users[user].Next;
            (users[user].Next, users[user].Tally) = (None, 0);
        }

        _closedCount += closed.Length;
    }

    public void Free(ReadOnlySpan<int> forgotten) => _numbers.Return(forgotten);

    private void ClearNewRecords()
    {
        MakeRoom(_numbers.End);
        new Span<OpenUser>(Items + _cleared, _numbers.End - _cleared).Clear();
        _cleared = _numbers.End;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MakeRoom(int numbers)
    {
        if (numbers <= Capacity)
            return;
        Capacity = Math.Max(numbers, Capacity + (Capacity / 2));
        _users.Reserve(Capacity);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void SplitBucket()
    {
        int* buckets = _buckets.Reserve(_spread.Count + 1L);
        uint added = _spread.Count++;
        _spread.Mask |= (2u << BitOperations.Log2(added)) - 1;
        int user = buckets[added & (_spread.Mask >> 1)];
        buckets[added & (_spread.Mask >> 1)] = buckets[added] = None;
        while (user != None)
        {
            OpenUser* moved = Items + user;
            int* bucket = buckets + _spread.BucketOf(moved->Id);
            int next = moved->Next;
            (moved->Next, *bucket, user) = (*bucket, user, next);
        }
    }

    /// <summary>How ids fall into so many buckets, whose numbers take the bits of a mask.</summary>
    private record struct Spread(IdHash Hash, uint Count, uint Mask)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly uint BucketOf(ulong id)
        {
            // A bucket that is not there yet is still part of the one that it will be split from.
            uint bucket = Hash.LowBitsOf(id) & Mask;
            return bucket & (Mask >> (int)Bit(bucket >= Count));
        }
    }
}
