using System.Diagnostics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Graph;

/// <summary>
/// A large frame's edges, sorted by ranges of users so small that their index rows fit the cache. Inserting them in the frame's
/// own order would miss the cache for each.
/// </summary>
/// <remarks>
/// Each chunk of segments is sorted by itself, in cache and on any thread. Within a chunk and a range, an edge and its user fit
/// 32 bits together.
/// </remarks>
internal sealed unsafe class SortedEdges(Arena arena)
{
    public const int RangeUsers = 1 << UserBits;

    private const int UserBits = 14;
    private const int ChunkSegments = 1 << (32 - UserBits - 4);

    private readonly NativeBuffer<uint> _entries = new(arena);
    private readonly NativeBuffer<(int Start, int End)> _runs = new(arena);
    private SlotTable _slots = null!;

    public int ChunkCount { get; private set; }

    public int RangeCount { get; private set; }

    public void Reset(SlotTable slots, int userCount)
    {
        _slots = slots;
        ChunkCount = (slots.SegmentCount + ChunkSegments - 1) / ChunkSegments;
        RangeCount = (userCount + RangeUsers - 1) / RangeUsers;
        _entries.Reserve(slots.EdgeCount);
        _runs.Reserve((long)ChunkCount * RangeCount);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sort<TLanes>(int chunk, EdgeLists lists)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        int first = chunk * ChunkSegments, end = Math.Min(first + ChunkSegments, _slots.SegmentCount);
        (int Start, int End)* runs = RunOf(chunk, 0);
        int endEdge = end < _slots.SegmentCount ? _slots.Segments[end].FirstEdge : _slots.EdgeCount;
        PlaceRuns(runs, _slots.Segments[first].FirstEdge, endEdge);
        for (; first < end; first += EdgeLists.Block)
            Scatter(lists, lists.List<TLanes>(_slots, first, end), runs);
    }

    /// <summary>
    /// Lists as many further edges of a range as fit, in the frame's order, and returns their number. It is 0 once all are taken.
    /// </summary>
    /// <param name="range">The users.</param>
    /// <param name="chunk">Where to go on, from 0.</param>
    /// <param name="lists">Receives the edges.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public nint Take<TLanes>(int range, ref int chunk, EdgeLists lists)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        nint count = 0;
        while (chunk < ChunkCount && count < EdgeLists.Capacity)
        {
            (int Start, int End)* run = RunOf(chunk, range);
            if (chunk + 1 < ChunkCount)
                Prefetch.Line(_entries.Pointer + run[RangeCount].Start);

            int length = Math.Min(run->End - run->Start, EdgeLists.Capacity - (int)count);
            uint* entries = _entries.Pointer + run->Start, users = lists.Users + count, edges = lists.Edges + count;
            TLanes firstUser = TLanes.Repeat((uint)range << UserBits);
            TLanes firstEdge = TLanes.Repeat(Edge.At(chunk * ChunkSegments, 0));
            for (nint i = 0; i < length; i += TLanes.Count)
            {
                TLanes some = TLanes.Load(entries + i);
                ((some & TLanes.Repeat(RangeUsers - 1)) | firstUser).Store(users + i);
                ((some >>> UserBits) | firstEdge).Store(edges + i);
            }

            count += length;
            chunk += (run->Start += length) == run->End ? 1 : 0;
        }

        return count;
    }

    private (int Start, int End)* RunOf(int chunk, int range) => _runs.Pointer + ((long)chunk * RangeCount) + range;

    /// <summary>Gives each range an empty run, with room for all its users among some edges.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void PlaceRuns((int Start, int End)* runs, int firstEdge, int endEdge)
    {
        var all = new Span<(int Start, int End)>(runs, RangeCount);
        all.Clear();
        foreach (int user in new ReadOnlySpan<int>(_slots.Users + firstEdge, endEdge - firstEdge))
            all[user >> UserBits].End++;
        foreach (ref (int Start, int End) run in all)
            (run, firstEdge) = ((firstEdge, firstEdge), firstEdge + run.End);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Scatter(EdgeLists lists, nint count, (int Start, int End)* runs)
    {
        uint* entries = _entries.Pointer, users = lists.Users, edges = lists.Edges;

        // Two loops, so that no store to a cold line waits for a count that was just written.
        for (nint i = 0; i < count; i++)
        {
            uint user = users[i];
            edges[i] = (edges[i] << UserBits) | (user & (RangeUsers - 1));
            users[i] = (uint)runs[user >> UserBits].End++;
        }

        for (nint i = 0; i < count; i++)
        {
            Debug.Assert(users[i] < _slots.EdgeCount);
            entries[users[i]] = edges[i];
            Prefetch.Line(entries + users[i] + 16);
        }
    }
}
