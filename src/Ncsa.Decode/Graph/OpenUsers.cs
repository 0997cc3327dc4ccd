using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;

namespace Ncsa.Decode.Graph;

/// <summary>A user whom some slot in a window lists.</summary>
internal struct OpenUser
{
    public ulong Id;

    /// <summary>The next user in its bucket.</summary>
    public int Next;

    /// <summary>The slots in the window that list it. With none it is closed.</summary>
    public int Copies;

    /// <summary>Its place in the newest of them, as an index into the table's users.</summary>
    public int NewestEdge;

    public bool IsKnown;
}

/// <summary>Numbers the ids that are open in a window. A closed user's number is used again.</summary>
/// <remarks>
/// It is a chained table with linear hashing: it grows by splitting one bucket at a time, so no call pauses to rehash the rest.
/// </remarks>
internal sealed unsafe class OpenUsers : IDisposable
{
    private const int None = 0;

    // Every step along a chain is a mispredicted branch.
    private const int BucketsPerUser = 3;

    // Closed users stay in their chains until this many can be taken out together.
    private const int MostChainedWhenClosed = 64;

    private readonly IdHash _hash = new();
    private readonly NativeBuffer<OpenUser> _users = new();
    private readonly NativeBuffer<int> _buckets = new();
    private readonly NumberPool _numbers = new();
    private readonly NativeList<int> _closed = new();
    private uint _bucketCount;
    private uint _mask;
    private int _unchained;

    public int Count { get; private set; }

    /// <summary>The numbers that there is room for. It changes seldom, and by large steps.</summary>
    public int Capacity => (int)Math.Max(_users.Capacity, 0);

    public OpenUser* this[int user]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Debug.Assert(user > 0 && user < _numbers.End);
            return _users.Pointer + user;
        }
    }

    public void Reset()
    {
        (Count, _bucketCount, _mask) = (0, 1, 0);
        _closed.Count = _unchained = 0;
        _numbers.Reset();
        *_buckets.Reserve(1) = None;
    }

    /// <summary>Makes room for more users, which may move them all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(int more)
    {
        _numbers.Reserve(more);
        _users.Reserve(_numbers.End);
        while (_bucketCount < BucketsPerUser * (long)(Count + more))
            SplitBucket();
    }

    /// <summary>Starts loading the bucket of an id.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expect(ulong id) => Prefetch.Line(BucketOf(id));

    /// <summary>The number of an id, which is opened if it is not open. Room must have been reserved.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Open(ulong id)
    {
        OpenUser* users = _users.Pointer;
        int* bucket = BucketOf(id);
        int user = *bucket;
        for (; user != None; user = users[user].Next)
        {
            if (users[user].Id == id && users[user].Copies > 0)
                return user;
        }

        *this[user = _numbers.Take()] = new OpenUser { Id = id, Next = *bucket };
        Count++;
        return *bucket = user;
    }

    /// <summary>
    /// Takes a copy from each of some users, and adds those that close unknown to <paramref name="lost"/>. A closed user's
    /// number and record stay as they are until <see cref="FreeClosed"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void RemoveCopies(int* users, int count, NativeList<int> lost)
    {
        int* nextClosed = _closed.Room(count), nextLost = lost.Room(count);
        for (int i = 0; i < count; i++)
        {
            OpenUser* user = this[*nextClosed = *nextLost = users[i]];
            uint closes = Bit(--user->Copies == 0);
            nextClosed += closes;
            nextLost += closes & ~Bit(user->IsKnown);
        }

        Count -= (int)(nextClosed - _closed.Items) - _closed.Count;
        _closed.EndAt(nextClosed);
        lost.EndAt(nextLost);
        if (_closed.Count - _unchained >= MostChainedWhenClosed)
            UnchainClosed();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FreeClosed()
    {
        if (_closed.Count == 0)
            return;
        UnchainClosed();
        _numbers.Return(_closed.Span);
        _closed.Count = _unchained = 0;
    }

    public void Dispose()
    {
        _users.Dispose();
        _buckets.Dispose();
        _numbers.Dispose();
        _closed.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int* BucketOf(ulong id)
    {
        // A bucket that is not there yet is still part of the one that it will be split from.
        uint bucket = (uint)(_hash.Of(id) >> 32) & _mask;
        return _buckets.Pointer + (bucket & (_mask >> (int)Bit(bucket >= _bucketCount)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void UnchainClosed()
    {
        ReadOnlySpan<int> closed = _closed.Span[_unchained..];
        foreach (int user in closed)
            Prefetch.Readable(BucketOf(this[user]->Id));
        foreach (int user in closed)
        {
            int* link = BucketOf(this[user]->Id);
            while (*link != user)
                link = &this[*link]->Next;
            *link = this[user]->Next;
        }

        _unchained = _closed.Count;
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
            OpenUser* moved = this[user];
            int* bucket = BucketOf(moved->Id);
            int next = moved->Next;
            (moved->Next, *bucket, user) = (*bucket, user, next);
        }
    }
}
