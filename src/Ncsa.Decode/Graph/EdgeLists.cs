using System.Runtime.CompilerServices;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Graph;

/// <summary>One thread's scratch for some edges and their users, side by side.</summary>
internal readonly unsafe struct EdgeLists(uint* scratch)
{
    /// <summary>The segments that are listed at once.</summary>
    public const int Block = 512;

    public const int Capacity = Block * Segment.MaxWidth;

    /// <summary>Each list has room to write and to look ahead beyond its capacity.</summary>
    public const int Words = 2 * (Capacity + 64);

    public uint* Users => scratch;

    public uint* Edges => scratch + (Words / 2);

    /// <summary>The users of a segment that are indexed. Nothing can come of telling a slot without equations.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int WidthOf(Segment* record)
    {
        int degree = record->Degree;
        if (degree > Segment.MaxWidth)
            degree = record->Width;
        return degree & (-record->Equations >> 31);
    }

    /// <summary>
    /// Lists the edges of a block of segments, or of those before <paramref name="end"/>, and returns their number.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public nint List<TLanes>(SlotTable slots, int first, int end)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        uint* slotUsers = (uint*)slots.Users, users = Users, edges = Edges;
        TLanes segmentEdges = TLanes.Indices + TLanes.Repeat(Edge.At(first, 0));
        nint count = 0;
        for (Segment* record = slots.Segments + first, last = record + Math.Min(end - first, Block); record < last; record++)
        {
            // Eight are copied whatever the width, so that the loop's end is predictable. The next segment overwrites the rest.
            nint width = WidthOf(record), done = 0;
            uint* from = slotUsers + (uint)record->FirstEdge;
            TLanes someEdges = segmentEdges;
            do
            {
                TLanes.Load(from + done).Store(users + count + done);
                someEdges.Store(edges + count + done);
                someEdges += TLanes.Repeat((uint)TLanes.Count);
                done += TLanes.Count;
            }
            while (done < 8 || done < width);
            count += width;
            segmentEdges += TLanes.Repeat(Edge.At(1, 0));
        }

        return count;
    }
}
