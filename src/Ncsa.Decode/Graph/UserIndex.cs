using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Graph;

/// <summary>
/// For each user, the edges to its slots. A user has a row of four edges, which is enough for most, so adding or finding them
/// takes one cache miss and no counting pass. The last cell of a row may instead link to an overflow row of the same shape.
/// </summary>
internal sealed unsafe class UserIndex(Arena arena)
{
    public const int RowCells = 4;

    // Links are Edge.Limit + the overflow row. Like empty cells they lie beyond every edge, so a range filter drops both.
    private const uint Empty = uint.MaxValue;
    private const int Ahead = 32;

    private readonly NativeBuffer<Vector128<uint>> _rows = new(arena);
    private readonly NativeList<Vector128<uint>> _overflow = new(arena);

    public void Reset(int userCount)
    {
        _rows.Reserve(userCount);
        _overflow.Count = 0;
    }

    /// <summary>Gives the users from <paramref name="first"/> up to <paramref name="end"/> empty rows.</summary>
    public void Clear(int first, int end) =>
        NativeMemory.Fill(_rows.Reserve(end) + first, (nuint)(end - first) * (nuint)sizeof(Vector128<uint>), byte.MaxValue);

    /// <summary>Indexes all users of a frame. Edges that do not fit their row are left for <see cref="AddSpills"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Build<TLanes>(SlotTable slots, int userCount, EdgeLists lists, NativeList<Spill> spills)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        Clear(0, userCount);
        for (int segment = 0; segment < slots.SegmentCount; segment += EdgeLists.Block)
            Insert(lists, lists.List<TLanes>(slots, segment, slots.SegmentCount), spills);
    }

    /// <summary>The same for one range of sorted edges. Threads may do different ranges at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Build<TLanes>(SortedEdges sorted, int range, int userCount, EdgeLists lists, NativeList<Spill> spills)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        Debug.Assert(userCount <= _rows.Capacity, "Threads must not grow the rows.");
        Clear(range * SortedEdges.RangeUsers, Math.Min((range + 1) * SortedEdges.RangeUsers, userCount));
        for (int chunk = 0; sorted.Take<TLanes>(range, ref chunk, lists) is > 0 and var count;)
            Insert(lists, count, spills);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddSpills(NativeList<Spill> spills)
    {
        for (int i = 0; i < spills.Count; i++)
        {
            Prefetch.Line(_rows.Pointer + spills.Items[i + Ahead].User);
            AddToFullRow((uint*)(_rows.Pointer + spills.Items[i].User), spills.Items[i].Edge);
        }
    }

    /// <summary>Starts loading a user's row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expect(int user) => Prefetch.Readable(_rows.Pointer + user);

    /// <summary>Indexes further segments.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Add(SlotTable slots, int firstSegment, int endSegment)
    {
        Vector128<uint>* rows = _rows.Pointer;
        for (int segment = firstSegment; segment < endSegment; segment++)
        {
            Segment* record = slots.Segments + segment;
            int* users = slots.Users + record->FirstEdge;
            for (int position = 0, width = EdgeLists.WidthOf(record); position < width; position++)
            {
                Debug.Assert((uint)users[position] < _rows.Capacity);
                if (segment + Ahead < endSegment)
                    Prefetch.Line(rows + users[position + Ahead]);
                Vector128<uint>* row = rows + users[position];
                if (((uint*)row)[RowCells - 1] == Empty)
                    *row = ShiftIn(*row, Edge.At(segment, position));
                else
                    AddToFullRow((uint*)row, Edge.At(segment, position));
            }
        }
    }

    /// <summary>
    /// Lists the rows of the steps' users, overflow rows included. Cells at or above <see cref="Edge.Limit"/> are no edges.
    /// Three empty rows follow the list, so that the widest lanes can read past its end.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gather(ReadOnlySpan<Step> steps, NativeList<Vector128<uint>> found)
    {
        int count = steps.Length;
        found.Count = 0;
        Vector128<uint>* rows = _rows.Pointer, copies = found.Room(count);
        for (int i = 0; i < steps.Length; i++)
        {
            if ((uint)(i + (2 * Ahead)) < (uint)steps.Length)
                Prefetch.Line(rows + (uint)steps[i + (2 * Ahead)].User);
            copies[i] = rows[(uint)steps[i].User];
        }

        // Each round follows the links of the rows that the last one added.
        for (int done = 0; done < count;)
        {
            found.Count = count;
            Vector128<uint>* next = found.Room(count - done), overflow = _overflow.Items;
            for (uint* last = (uint*)(found.Items + done) + RowCells - 1, end = (uint*)next; last < end; last += RowCells)
            {
                if (IsLink(*last))
                    *next++ = overflow[*last - Edge.Limit];
            }

            found.EndAt(next);
            (done, count) = (count, found.Count);
        }

        Vector128<uint>* after = found.Items + found.Count;
        after[0] = after[1] = after[2] = Vector128.Create(Empty);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsLink(uint cell) => cell - Edge.Limit < Empty - Edge.Limit;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<uint> ShiftIn(Vector128<uint> row, uint edge) =>
        Vector128.Shuffle(row, Vector128.Create(0u, 0, 1, 2)).WithElement(0, edge);

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Insert(EdgeLists lists, nint count, NativeList<Spill> spills)
    {
        uint* users = lists.Users, edges = lists.Edges;
        Vector128<uint>* rows = _rows.Pointer;
        Spill* spill = spills.Room(count);
        for (nint i = 0; i < count; i++)
        {
            Debug.Assert(users[i] < _rows.Capacity);
            Prefetch.Line(rows + users[i + Ahead]);

            // Without a branch on the row, the processor overlaps these misses even where there are no hints.
            uint user = users[i], oldest = ((uint*)(rows + user))[RowCells - 1];
            rows[user] = ShiftIn(rows[user], edges[i]);
            *spill = new Spill(user, oldest);
            spill += Bit(oldest != Empty);
        }

        spills.EndAt(spill);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddToFullRow(uint* row, uint edge)
    {
        uint last = row[RowCells - 1];
        if (IsLink(last) && _overflow.Items + (last - Edge.Limit) is var linked && linked->GetElement(RowCells - 2) == Empty)
        {
            *linked = ShiftIn(*linked, edge).WithElement(RowCells - 1, linked->GetElement(RowCells - 1));
            return;
        }

        _overflow.Add(Vector128.Create(edge, Empty, Empty, last));
        row[RowCells - 1] = Edge.Limit + (uint)_overflow.Count - 1;
    }

    internal readonly record struct Spill(uint User, uint Edge);
}
