using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Graph;

/// <summary>A user whom some slot in a window lists.</summary>
internal struct OpenUser
{
    public ulong Id;

    /// <summary>The next user in its bucket, or once it is closed, in the list of free numbers.</summary>
    public int Next;

    /// <summary>The slots in the window that list it.</summary>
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
    private const int None = -1;

    // Every step along a chain is a mispredicted branch.
    private const int BucketsPerUser = 3;

    private readonly IdHash _hash = new();
    private readonly NativeBuffer<OpenUser> _users = new();
    private readonly NativeBuffer<int> _buckets = new();
    private uint _bucketCount;
    private uint _mask;
    private int _free;
    private int _firstClosed, _lastClosed;

    public int Count { get; private set; }

    /// <summary>All numbers given so far are below this.</summary>
    public int NumberCount { get; private set; }

    /// <summary>The numbers that there is room for. It changes seldom, and by large steps.</summary>
    public int Capacity => (int)Math.Max(_users.Capacity, 0);

    public OpenUser* this[int user]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Debug.Assert((uint)user < NumberCount);
            return _users.Pointer + user;
        }
    }

    public void Reset()
    {
        (Count, NumberCount, _bucketCount, _mask, _free, _firstClosed) = (0, 0, 1, 0, None, None);
        *_buckets.Reserve(1) = None;
    }

    /// <summary>Makes room for more users, which may move them all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(int more)
    {
        _users.Reserve((long)NumberCount + more);
        while (_bucketCount < BucketsPerUser * (long)(Count + more))
            SplitBucket();
    }

    /// <summary>The number of an id, which is opened if it is not open. Room must have been reserved.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Open(ulong id)
    {
        OpenUser* users = _users.Pointer;
        int* bucket = BucketOf(id);
        int user = *bucket;
        for (; user != None; user = users[user].Next)
        {
            if (users[user].Id == id)
                return user;
        }

        if (_free == None)
            user = NumberCount++;
        else
            _free = users[user = _free].Next;
        Debug.Assert(user < _users.Capacity);
        users[user] = new OpenUser { Id = id, Next = *bucket };
        Count++;
        return *bucket = user;
    }

    /// <summary>Forgets a user's id. Its number and record stay as they are until <see cref="FreeClosed"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Close(int user)
    {
        OpenUser* users = _users.Pointer;
        int* link = BucketOf(users[user].Id);
        while (*link != user)
            link = &this[*link]->Next;
        *link = users[user].Next;

        if (_firstClosed == None)
            _lastClosed = user;
        (users[user].Next, _firstClosed) = (_firstClosed, user);
        Count--;
    }

    public void FreeClosed()
    {
        if (_firstClosed != None)
            (this[_lastClosed]->Next, _free, _firstClosed) = (_free, _firstClosed, None);
    }

    public void Dispose()
    {
        _users.Dispose();
        _buckets.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int* BucketOf(ulong id)
    {
        // A bucket that is not there yet is still part of the one that it will be split from.
        uint bucket = (uint)(_hash.Of(id) >> 32) & _mask;
        return _buckets.Pointer + (bucket & (_mask >> (int)Bit(bucket >= _bucketCount)));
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
