using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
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
/// window, and propagation goes by <see cref="Times"/>. A user's edges run from the newest back. Slots retire oldest first, so
/// its count of copies tells how many are still there, and none is ever unlinked.
/// </remarks>
internal sealed unsafe class SlidingGraph(Arena arena, SlotTable slots, int window)
{
    private const int EdgesAhead = 24;

    // For each of the table's users: its id while the slot waits, and then the two cells that this edge pushed out of that user.
    private readonly NativeBuffer<ulong> _links = new(arena);
    private readonly NativeBuffer<uint> _times = new(arena);
    private readonly NativeBuffer<uint> _edges = new(arena), _buckets = new(arena);
    private readonly NativeList<int> _closed = new(arena);
    private Extent _retired;
    private long _linkedSegments;
    private int _linkedSlots;

    public SlotTable Slots => slots;

    public int Window => window;

    public OpenUsers Users { get; } = new(arena);

    /// <summary>For each linked segment, the low bits of its slot's number.</summary>
    public uint* Times => _times.Pointer;

    public int WaitingSlots => slots.SlotCount - _linkedSlots;

    /// <summary>The segments that are linked and not retired.</summary>
    public int LinkedSegments => (int)(_linkedSegments - _retired.Segments);

    /// <summary>What has been retired since <see cref="Release"/>. The table still holds it.</summary>
    public ref readonly Extent Retired => ref _retired;

    public void Reset()
    {
        (_retired, _linkedSegments, _linkedSlots, _closed.Count) = (default, 0, 0, 0);
        Users.Reset();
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

    /// <summary>Lists the edges of some steps' users.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void ListEdges(ReadOnlySpan<Step> steps, NativeList<uint> edges)
    {
        edges.Count = 0;
        OpenUser* users = Users.Items;
        uint* next = edges.Room(_links.Capacity);
        foreach (Step step in steps)
        {
            // All cells are copied, and the next user's overwrite those that hold no edge.
            OpenUser* user = users + (uint)step.User;
            Vector128.Load(user->Cells).Store(next);
            uint older = user->Cells[OpenUser.OwnEdges];
            for (int copy = OpenUser.OwnEdges; copy < user->Copies; copy++)
                next[copy] = Follow(ref older);
            next += user->Copies;
        }

        edges.EndAt(next);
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

        int before = _closed.Count;
        OpenUser* users = Users.Items;
        int* nextClosed = _closed.Room(run.Extent.Edges), nextLost = lost.Room(run.Extent.Edges);
        for (int* edge = slots.Users + run.FirstEdge, end = edge + run.Extent.Edges; edge < end; edge++)
        {
            Prefetch.Line(users + edge[EdgesAhead]);
            int user = *nextClosed = *nextLost = *edge;
            Debug.Assert(users[user].Copies > 0);
            uint tally = users[user].Tally -= OpenUser.Copy;
            nextClosed += Bit(tally < OpenUser.Copy);
            nextLost += Bit(tally == 0);
        }

        _closed.EndAt(nextClosed);
        lost.EndAt(nextLost);
        Users.Close(_closed.Span[before..], _buckets.Reserve(run.Extent.Edges));
        return run;
    }

    /// <summary>
    /// Lets go of what was retired, once the table has. Until then, steps that refer to it can still be replayed.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Release()
    {
        _linkedSegments -= _retired.Segments;
        _linkedSlots -= (int)_retired.Slots;
        Users.Free(_closed.Span);
        (_retired, _closed.Count) = (default, 0);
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
        uint* known = _edges.Pointer, edges = known, bucketOf = _buckets.Pointer;
        int* buckets = Users.Buckets;
        ulong* links = _links.Pointer;
        for (uint place = (uint)firstEdge, end = place + (uint)count; place < end; place++, edges++, bucketOf++)
        {
            Prefetch.Line(buckets + bucketOf[EdgesAhead]);
            int number = buckets[*bucketOf];
            while (number != OpenUsers.None && (users[(uint)number].Id != links[place] || HasLeft(users + (uint)number, *edges)))
                number = users[(uint)number].Next;
            if (number == OpenUsers.None)
                number = Users.Open(links[place], buckets + *bucketOf);
            slots.Users[place] = number;

            OpenUser* user = users + (uint)number;
            var cells = (ulong*)user->Cells;
            ulong newest = cells[0];
            links[place] = cells[1];
            cells[1] = (newest >> 32) | ((ulong)place << 32);
            cells[0] = (*known = *edges) | (newest << 32);
            known += (user->Tally += OpenUser.Copy) & OpenUser.Known;
        }

        return (int)(known - _edges.Pointer);
    }

    // A user whose last slot has left the window by the time of an edge is no longer the one that its id names.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasLeft(OpenUser* user, uint edge) => Times[edge >> 4] - Times[user->Cells[0] >> 4] >= (uint)window;
}
