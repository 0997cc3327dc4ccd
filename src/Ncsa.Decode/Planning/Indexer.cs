using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Threading;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Planning;

/// <summary>Keeps the index of a frame's users: built at once, on several threads if it is large, or as slots come.</summary>
internal sealed unsafe class Indexer<TLanes> : IParallelJob
    where TLanes : unmanaged, ILanes<TLanes>
{
    private const int CachedUsers = 384 * 1024;

    private readonly SortedEdges _sorted;
    private readonly WorkerTeam _team;
    private readonly (NativeBuffer<uint> Scratch, NativeList<UserIndex.Spill> Spills)[] _parts;
    private SlotTable _slots = null!;
    private int _segments;
    private int _partCount;
    private bool _isSorted;

    public Indexer(Arena arena, WorkerTeam team, int maxParts)
    {
        _sorted = new(arena);
        Index = new(arena);
        (_team, _parts) = (team, new (NativeBuffer<uint>, NativeList<UserIndex.Spill>)[maxParts]);
        for (int part = 0; part < maxParts; part++)
        {
            _parts[part] = (new(arena), new(arena));
            _parts[part].Scratch.Reserve(EdgeLists.Words);
        }
    }

    public UserIndex Index { get; }

    /// <summary>The users that have a row.</summary>
    public int UserCount { get; private set; }

    /// <summary>Starts again with all slots of a frame.</summary>
    public void Build(SlotTable slots, int userCount, int parts)
    {
        (_slots, _segments, UserCount, _partCount, _isSorted) = (slots, slots.SegmentCount, userCount, parts, false);
        Index.Reset(userCount);
        for (int part = 0; part < parts; part++)
            _parts[part].Spills.Count = 0;

        // Sorting is also how threads share the work.
        if (userCount > CachedUsers || parts > 1)
        {
            _sorted.Reset(slots, userCount);
            _team.Run(this, parts);
            _isSorted = true;
            _team.Run(this, parts);
        }
        else
        {
            Index.Build<TLanes>(slots, userCount, new EdgeLists(_parts[0].Scratch.Pointer), _parts[0].Spills);
        }

        for (int part = 0; part < parts; part++)
            Index.AddSpills(_parts[part].Spills);
    }

    /// <summary>Makes room for more users.</summary>
    public void Grow(int userCount)
    {
        Index.Clear(UserCount, userCount);
        UserCount = userCount;
    }

    /// <summary>Adds the segments before <paramref name="end"/> that have come since.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CatchUp(int end)
    {
        if (_segments < end)
            Index.Add(_slots, _segments, end);
        _segments = end;
    }

    void IParallelJob.Execute(int part)
    {
        var lists = new EdgeLists(_parts[part].Scratch.Pointer);
        (int first, int end) = WorkerTeam.ShareOf(_isSorted ? _sorted.RangeCount : _sorted.ChunkCount, part, _partCount);
        for (int item = first; item < end; item++)
        {
            if (_isSorted)
                Index.Build<TLanes>(_sorted, range: item, UserCount, lists, _parts[part].Spills);
            else
                _sorted.Sort<TLanes>(chunk: item, lists);
        }
    }
}
