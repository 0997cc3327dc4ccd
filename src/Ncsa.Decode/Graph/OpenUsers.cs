using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;

namespace Ncsa.Decode.Graph;

/// <summary>The users that are open in a window, by number and by id. A closed user's number is used again.</summary>
/// <remarks>
/// It is a chained table with linear hashing: it grows by splitting one bucket at a time, so no call pauses to rehash the rest.
/// </remarks>
internal sealed unsafe class OpenUsers(Arena arena)
{
    /// <summary>Ends every chain.</summary>
    public const int None = 0;

    private const int BucketsPerUser = 4;
    private const int UsersAhead = 16;

    private readonly IdHash _hash = new();
    private readonly NativeBuffer<OpenUser> _users = new(arena);
    private readonly NativeBuffer<int> _buckets = new(arena);
    private readonly NumberPool _numbers = new(arena);
    private uint _bucketCount;
    private uint _mask;
    private long _closedCount;

    public int Count { get; private set; }

    /// <summary>How many were opened since the last reset.</summary>
    public long OpenedCount => _closedCount + Count;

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
        (Count, Capacity, _closedCount, _bucketCount, _mask) = (0, 0, 0, 1, 0);
        _numbers.Reset();
        *_buckets.Reserve(1) = None;
    }

    /// <summary>Makes room for more users, which may move them all and change their buckets.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(int more)
    {
        _numbers.Reserve(more);
        MakeRoom(_numbers.End);
        while (_bucketCount < BucketsPerUser * (long)(Count + more))
            SplitBucket();
    }

    /// <summary>Makes room for a quarter more numbers than are in use.</summary>
    public void ReserveSpare() => MakeRoom(_numbers.End + (_numbers.End / 4));

    /// <summary>Finds the buckets of some ids.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void FindBuckets(ReadOnlySpan<ulong> ids, uint* found)
    {
        foreach (ulong id in ids)
            *found++ = BucketOf(id);
    }

    /// <summary>Opens a user with no copies yet, at the front of its bucket. Room must have been reserved.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Open(ulong id, int* bucket)
    {
        Debug.Assert(bucket == Buckets + BucketOf(id));
        int number = _numbers.Take();
        OpenUser* user = Items + number;
        user->Id = id;
        user->Next = *bucket;
        user->Tally = 0;
        Count++;
        return *bucket = number;
    }

    /// <summary>Forgets the ids of some users. Their numbers and records stay as they are until they are freed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Close(ReadOnlySpan<int> closed, uint* scratch)
    {
        OpenUser* users = Items;
        int* buckets = Buckets;
        for (int i = 0; i < closed.Length; i++)
            scratch[i] = BucketOf(users[closed[i]].Id);
        foreach (int user in closed)
        {
            Prefetch.Line(buckets + scratch[UsersAhead]);
            int* link = buckets + *scratch++;
            for (; *link != user; link = &users[*link].Next)
                Debug.Assert(*link != None);
            *link = users[user].Next;
        }

        Count -= closed.Length;
        _closedCount += closed.Length;
    }

    public void Free(ReadOnlySpan<int> closed) => _numbers.Return(closed);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MakeRoom(int numbers)
    {
        if (numbers <= Capacity)
            return;
        Capacity = Math.Max(numbers, Capacity + (Capacity / 2));
        _users.Reserve(Capacity);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint BucketOf(ulong id)
    {
        // A bucket that is not there yet is still part of the one that it will be split from.
        uint bucket = (uint)(_hash.Of(id) >> 32) & _mask;
        return bucket & (_mask >> (int)Bit(bucket >= _bucketCount));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void SplitBucket()
    {
        int* buckets = _buckets.Reserve(_bucketCount + 1L);
        uint added = _bucketCount++;
        _mask |= (2u << BitOperations.Log2(added)) - 1;
        int user = buckets[added & (_mask >> 1)];
        buckets[added & (_mask >> 1)] = buckets[added] = None;
        while (user != None)
        {
            OpenUser* moved = Items + user;
            int* bucket = buckets + BucketOf(moved->Id);
            int next = moved->Next;
            (moved->Next, *bucket, user) = (*bucket, user, next);
        }
    }
}
