using System.Diagnostics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Graph;

/// <summary>
/// The slots of a table as they pass through a window. Each first waits, then is linked to its users, and at last is retired.
/// A user opens with its first slot, and closes with its last.
/// </summary>
/// <remarks>
/// Slots are linked and retired many at a time, in flat loops over their edges. So the graph may hold slots on both sides of the
/// window, and propagation goes by <see cref="Times"/>:
/// <code>
/// oldest                                                                       newest
/// | retired, until Release | linked                                     | waiting |
///                          | left | in the window, W slots | not entered |
/// </code>
/// A waiting slot has ids. Linking gives each id the number of an open user, and puts the edge at the front of that user's list:
/// <code>
/// the user's cells   e5 e4 e3 →        links at e5's place   e2 →        links at e4's place   e1 →
/// </code>
/// Invariant: the first <see cref="OpenUser.Copies"/> edges of that list are exactly the user's edges in linked slots. Slots
/// retire oldest first, so retiring only counts down, and the stale end of the list is never read.
/// An id whose user has left the window names a new user, even while the old one is still linked.
/// </remarks>
internal sealed unsafe class SlidingGraph(Arena arena, SlotTable slots, int window)
{
    private const int EdgesAhead = 32;

    // Closed users leave their buckets this many at a time, so that the cache misses overlap.
    private const int ClosedAtOnce = 32;

    // For each of the table's users: its id while the slot waits, and then the two cells that this edge pushed out of that user.
    private readonly NativeBuffer<ulong> _links = new(arena);
    private readonly NativeBuffer<uint> _times = new(arena);
    private readonly NativeBuffer<uint> _edges = new(arena), _buckets = new(arena);
    private readonly NativeList<int> _closed = new(arena);
    private Extent _retired;
    private long _linkedSegments;
    private int _linkedSlots, _forgotten;

    public SlotTable Slots => slots;

    public int Window => window;

    public OpenUsers Users { get; } = new(arena);

    /// <summary>For each linked segment, the low bits of its slot's number.</summary>
    public uint* Times => _times.Pointer;

    public int OpenCount => Users.Count - (_closed.Count - _forgotten);

    public int WaitingSlots => slots.SlotCount - _linkedSlots;

    /// <summary>The segments that are linked and not retired.</summary>
    public int LinkedSegments => (int)(_linkedSegments - _retired.Segments);

    /// <summary>What has been retired since <see cref="Release"/>. The table still holds it.</summary>
    public ref readonly Extent Retired => ref _retired;

    public void Reset()
    {
        (_retired, _linkedSegments, _linkedSlots, _closed.Count, _forgotten) = (default, 0, 0, 0, 0);
        Users.Reset();
        _closed.Room(2 * ClosedAtOnce);
        _buckets.Reserve(2 * ClosedAtOnce);
    }

    /// <summary>The one of the <see cref="LinkedSegments"/> that has <paramref name="older"/> others before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int LinkedSegment(int older) => slots.SegmentAfter(_retired.Segments + older);

    /// <summary>Where the ids of slots that are about to wait go, given the place of their users.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<ulong> IdsAt(int firstEdge, int count) => new(_links.Reserve((long)firstEdge + count) + firstEdge, count);

    /// <summary>Makes room for more traffic than it holds now, and returns that room.</summary>
    public (long Segments, long Edges) ReserveSpare()
    {
        (long segments, long edges) = slots.ReserveSpare();
        _times.Reserve(segments);
        _links.Reserve(edges);
        Users.ReserveSpare();
        return (segments, edges);
    }

    /// <summary>Links at least one waiting slot and at most <paramref name="most"/>.</summary>
    /// <param name="most">It is at most the window, so that an id names at most two packets in what is linked at once.</param>
    /// <param name="time">The number of the first.</param>
    /// <param name="knownEdges">Receives their edges to users that are known.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SlotRun Link<TLanes>(int most, uint time, out ReadOnlySpan<uint> knownEdges)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        Debug.Assert(most > 0 && most <= WaitingSlots && most <= window);
        SlotRun run = slots.RunAfter(_linkedSegments, most);
        int count = (int)run.Extent.Edges;
        Users.Reserve(count);
        ListEdges<TLanes>(run.First, run.End, time, _edges.Reserve(count));
        Users.FindBuckets(new ReadOnlySpan<ulong>(_links.Pointer + run.FirstEdge, count), _buckets.Reserve(count));
        new Span<uint>(_buckets.Pointer + count, EdgesAhead / 2).Clear();
        Users.Items[OpenUsers.None].Tally = OpenUser.Copy;
        Users.Items[OpenUsers.None].Cells[0] = Edge.At(run.End - 1, 0);
        knownEdges = new ReadOnlySpan<uint>(_edges.Pointer, Connect(run.FirstEdge, count));
        _linkedSegments += run.Extent.Segments;
        _linkedSlots += (int)run.Extent.Slots;
        return run;
    }

    /// <summary>One of the edges that a user does not hold itself, given its place, which moves on to the next older.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Follow(ref uint place)
    {
        Debug.Assert(place < _links.Capacity);
        ulong cells = _links.Pointer[place];
        place = (uint)(cells >> 32);
        return (uint)cells;
    }

    /// <summary>
    /// Retires at least one of the oldest slots and at most <paramref name="most"/>, and lists the users that close unknown.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public SlotRun Retire(int most, NativeList<int> lost)
    {
        Debug.Assert(most > 0 && most <= _linkedSlots - _retired.Slots);
        SlotRun run = slots.RunAfter(_retired.Segments, most);
        _retired.Add(run.Extent);

        OpenUser* users = Users.Items;
        int* next = _closed.Room(run.Extent.Edges);
        for (int* edge = slots.Users + run.FirstEdge, end = edge + run.Extent.Edges; edge < end; edge++)
        {
            Prefetch.Line(users + (uint)edge[EdgesAhead]);
            OpenUser* user = users + (uint)(*next = *edge);
            Debug.Assert(user->Copies > 0);
            uint tally = user->Tally = (user->Tally - OpenUser.Copy) | OpenUser.Aged;
            next += Bit(tally < OpenUser.Copy);
            if (tally == OpenUser.Aged)
                lost.Add(*edge);
        }

        _closed.EndAt(next);
        if (_closed.Count - _forgotten >= ClosedAtOnce)
            Forget();
        return run;
    }

    /// <summary>
    /// Lets go of what was retired, once the table has. Until then, steps that refer to it can still be replayed.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Release()
    {
        _linkedSegments -= _retired.Segments;
        _linkedSlots -= (int)_retired.Slots;
        _retired = default;
        if (_forgotten == 0)
            return;
        Forget();
        Users.Free(_closed.Span);
        _forgotten = _closed.Count = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Forget()
    {
        Users.Forget(_closed.Span[_forgotten..], _buckets.Reserve(_closed.Count - _forgotten));
        _forgotten = _closed.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void ListEdges<TLanes>(int first, int end, uint time, uint* edges)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        uint* times = _times.Reserve(end);
        Segment* records = slots.Segments;
        time--;
        for (int segment = first; segment < end; segment++)
        {
            times[segment] = time += Bit(!records[segment].IsContinuation);
            for (int position = 0; position < Segment.MaxWidth; position += TLanes.Count)
                (TLanes.Indices + TLanes.Repeat(Edge.At(segment, position))).Store(edges + position);
            edges += records[segment].Width;
        }
    }

    /// <summary>Numbers the users at the listed edges, and keeps in that list only the edges of those who are known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private int Connect(int firstEdge, int count)
    {
        OpenUser* users = Users.Items;
        uint* known = _edges.Pointer, edges = known, bucketOf = _buckets.Pointer, times = Times;
        int* buckets = Users.Buckets, numbers = slots.Users + firstEdge;
        ulong* links = _links.Pointer + firstEdge;
        FreshNumbers fresh = Users.Fresh;
        for (nint i = 0; i < count; i++)
        {
            Prefetch.Line(buckets + bucketOf[i + EdgesAhead]);
            Prefetch.Line(users + (uint)buckets[bucketOf[i + (EdgesAhead / 2)]]);

            // Every chain ends at the record of nobody, which is made to match. A user that is closed, or whose last slot has
            // left the window by the time of this edge, is not the one that its id names.
            ulong id = users[OpenUsers.None].Id = links[i];
            uint edge = edges[i], left = times[edge >> 4] - (uint)window;
            int* link = buckets + bucketOf[i];
            OpenUser* user = users + (uint)*link;
            while (user->Id != id || user->Tally < OpenUser.Copy || (int)(times[user->Cells[0] >> 4] - left) <= 0)
                user = users + (uint)*(link = &user->Next);
            user = users + (uint)(numbers[i] = *link = fresh.InPlaceOfNone(*link));
            if (fresh.IsEmpty)
                fresh = Users.TakeFresh();

            user->Id = id;
            ulong newest = *(ulong*)user->Cells;
            links[i] = *(ulong*)(user->Cells + 2);
            user->Cells[0] = *known = edge;
            Unsafe.WriteUnaligned(user->Cells + 1, newest);
            user->Cells[OpenUser.OwnEdges] = (uint)(firstEdge + i);
            known += (user->Tally += OpenUser.Copy) & OpenUser.Known;
        }

        Users.Fresh = fresh;
        return (int)(known - _edges.Pointer);
    }
}
