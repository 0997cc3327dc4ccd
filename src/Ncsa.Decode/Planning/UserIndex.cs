using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Ncsa.Kernels;

namespace Ncsa.Decode;

/// <summary>
/// For each user, the edges to its slots. A user has a row of four edges, which is enough for most, so adding or finding them
/// takes one cache miss and no counting pass. The last cell of a row may instead link to an overflow row of the same shape.
/// </summary>
internal sealed unsafe class UserIndex : IDisposable
{
    public const int RowCells = 4;

    // Links are Edge.Limit + the overflow row. Like empty cells they lie beyond every edge, so a range filter drops both.
    private const uint Empty = uint.MaxValue;
    private const int Block = 512;
    private const int Ahead = 32;

    private readonly NativeBuffer<Vector128<uint>> _rows = new();
    private readonly NativeList<Vector128<uint>> _overflow = new();

    public void Reset(int userCount)
    {
        _rows.Reserve(userCount);
        _overflow.Count = 0;
    }

    /// <summary>Gives the users from <paramref name="first"/> up to <paramref name="end"/> empty rows.</summary>
    public void Clear(int first, int end) =>
        NativeMemory.Fill(_rows.Reserve(end) + first, (nuint)(end - first) * (nuint)sizeof(Vector128<uint>), byte.MaxValue);

    /// <summary>
    /// Indexes the users from <paramref name="first"/> up to <paramref name="end"/>. Threads may do disjoint ranges at once.
    /// Edges that do not fit their row are left in the part's spills for <see cref="AddSpills"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Build(SlotTable slots, int first, int end, PlannerPart part)
    {
        Clear(first, end);
        part.Spills.Count = 0;
        uint* offsets = part.Block.Sources, edges = part.Block.SolvedBits;
        for (int segment = 0; segment < slots.SegmentCount; segment += Block)
        {
            nint count = ListEdges(slots, segment, Math.Min(segment + Block, slots.SegmentCount), first, end, offsets, edges);
            Insert(offsets, edges, count, part.Spills);
        }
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int user, uint edge)
    {
        Vector128<uint>* row = _rows.Pointer + user;
        if (row->GetElement(RowCells - 1) == Empty)
            *row = ShiftIn(*row, edge);
        else
            AddToFullRow((uint*)row, edge);
    }

    /// <summary>
    /// Lists the rows of the steps' users, overflow rows included. Cells at or above <see cref="Edge.Limit"/> are no edges.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gather(Step* steps, int count, NativeList<Vector128<uint>> found)
    {
        found.Count = 0;
        Vector128<uint>* rows = _rows.Pointer, copies = found.Room(count);
        for (nint i = 0; i < count; i++)
            copies[i] = rows[(uint)steps[i].User];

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
    }

    public void Dispose()
    {
        _rows.Dispose();
        _overflow.Dispose();
    }

    private static bool IsLink(uint cell) => cell - Edge.Limit < Empty - Edge.Limit;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<uint> ShiftIn(Vector128<uint> row, uint edge) =>
        Vector128.Shuffle(row, Vector128.Create(0u, 0, 1, 2)).WithElement(0, edge);

    /// <summary>Lists the edges of some segments whose users are in a range, with the offsets of those users' rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static nint ListEdges(
        SlotTable slots, int firstSegment, int endSegment, int first, int end, uint* offsets, uint* edges)
    {
        uint* slotUsers = (uint*)slots.Users;
        Vector512<uint> firstUser = Vector512.Create((uint)first), userCount = Vector512.Create((uint)(end - first));
        Vector512<uint> segmentEdges = Lanes.Indices + Vector512.Create(Edge.At(firstSegment, 0));
        nint count = 0;
        for (Segment* segment = slots.Segments + firstSegment, last = slots.Segments + endSegment; segment < last; segment++)
        {
            // Users of a slot without equations are left out: nothing can come of telling it.
            int width = (segment[1].FirstEdge - segment->FirstEdge) & (-segment->Equations >> 31);
            Vector512<uint> users = Vector512.Load(slotUsers + (uint)segment->FirstEdge);
            Vector512<uint> keep = Lanes.First(width) & Vector512.LessThan(users - firstUser, userCount);
            Lanes.Compress(users << 4, keep, offsets + count);
            count += Lanes.Compress(segmentEdges, keep, edges + count);
            segmentEdges += Vector512.Create(Edge.At(1, 0));
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Insert(uint* offsets, uint* edges, nint count, NativeList<Spill> spills)
    {
        byte* rows = (byte*)_rows.Pointer;
        Spill* spill = spills.Room(count);
        for (nint i = 0; i < count; i++)
        {
            Prefetch.Line(rows + offsets[i + Ahead]);
            byte* row = rows + offsets[i];
            uint oldest = ((uint*)row)[RowCells - 1];
            *(Vector128<uint>*)row = ShiftIn(*(Vector128<uint>*)row, edges[i]);
            if (oldest != Empty)
                *spill++ = new Spill(offsets[i] >> 4, oldest);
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
