using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;

namespace Ncsa.Decode.Graph;

/// <summary>
/// The slots of a table as they pass through a window. Each first waits, then is admitted, and at last is retired, in the order of
/// arrival. Users open with their first admitted slot, and close with their last.
/// </summary>
/// <remarks>
/// A user's edges form a chain from the newest back. Slots retire oldest first, so a count tells how much of the chain is still in
/// the window, and nothing is ever unlinked.
/// </remarks>
internal sealed unsafe class SlidingGraph(SlotTable slots) : IDisposable
{
    /// <summary>Stands for the edge to a slot without equations, which need not be told anything.</summary>
    public const uint Mute = uint.MaxValue;

    private const int IdsAhead = 16;

    private readonly NativeBuffer<Link> _links = new();
    private Extent _retired;
    private long _admittedSegments;

    public SlotTable Slots => slots;

    public OpenUsers Users { get; } = new();

    /// <summary>The slots that are admitted and not retired.</summary>
    public int SlotCount { get; private set; }

    public int WaitingSlots
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => slots.SlotCount - SlotCount - (int)_retired.Slots;
    }

    /// <summary>What has been retired since <see cref="Release"/>. The table still holds it.</summary>
    public ref readonly Extent Retired => ref _retired;

    /// <summary>The first segment of the oldest slot in the window.</summary>
    public int Oldest
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => slots.SegmentAfter(_retired.Segments);
    }

    public void Reset()
    {
        (_retired, _admittedSegments, SlotCount) = (default, 0, 0);
        Users.Reset();
    }

    /// <summary>Where the ids of slots that are about to wait go, given the place of their users.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<ulong> IdsAt(int firstEdge, int count) => new(_links.Reserve((long)firstEdge + count) + firstEdge, count);

    /// <summary>Admits the next waiting slot, and returns its segments. Each must then be given to <see cref="Connect"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int First, int End) Admit()
    {
        Debug.Assert(WaitingSlots > 0);
        int first = slots.SegmentAfter(_admittedSegments), end = slots.Next(first);
        Users.Reserve(slots.Segments[first].Degree);
        _admittedSegments += end - first;
        SlotCount++;
        return (first, end);
    }

    /// <summary>Numbers a segment's users and links its edges. Returns the positions of those who are known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public uint Connect(int segment)
    {
        Segment* record = slots.Segments + segment;
        OpenUsers open = Users;
        uint known = 0, mute = record->Equations == 0 ? Mute : 0;
        bool looksAhead = WaitingSlots > 0;
        for (int position = 0, width = record->Width, edge = record->FirstEdge; position < width; position++, edge++)
        {
            Link* link = _links.Pointer + edge;
            if (Prefetch.HasHint && looksAhead)
                open.Expect(link[IdsAhead].Id);
            OpenUser* user = open[slots.Users[edge] = open.Open(link->Id)];
            link->Edge = Edge.At(segment, position) | mute;
            link->Older = user->NewestEdge;
            user->NewestEdge = edge;
            user->Copies++;
            known |= Bit(user->IsKnown) << position;
        }

        return known;
    }

    /// <summary>One of a user's edges, given by its place among the table's users, which moves on to the next older.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Follow(ref int place)
    {
        Debug.Assert((uint)place < _links.Capacity);
        Link* link = _links.Pointer + place;
        place = link->Older;
        return link->Edge;
    }

    /// <summary>Retires the oldest slot, and adds to <paramref name="lost"/> the users that close unknown.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void RetireOldest(NativeList<int> lost)
    {
        Segment* record = slots.Segments + Oldest;
        _retired.Add(slots.ExtentOf(record->Degree, record->Equations));
        SlotCount--;
        Users.RemoveCopies(slots.Users + record->FirstEdge, record->Degree, lost);
    }

    /// <summary>Lets go of what was retired, once the table has. Until then, steps that refer to it can still be replayed.</summary>
    public void Release()
    {
        (_admittedSegments, _retired) = (_admittedSegments - _retired.Segments, default);
        Users.FreeClosed();
    }

    public void Dispose()
    {
        _links.Dispose();
        Users.Dispose();
    }

    /// <summary>For each of the table's users: its id while the slot waits, and then its link in that user's chain.</summary>
    [StructLayout(LayoutKind.Explicit)]
    private struct Link
    {
        [FieldOffset(0)]
        public ulong Id;

        [FieldOffset(0)]
        public uint Edge;

        [FieldOffset(4)]
        public int Older;
    }
}
