using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Graph;

/// <summary>How much some slots take of each of a <see cref="SlotTable"/>'s lists.</summary>
internal record struct Extent(long Slots, long Segments, long Edges, long Equations, long Words, long WideSlots)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in Extent more)
    {
        Slots += more.Slots;
        Segments += more.Segments;
        Edges += more.Edges;
        Equations += more.Equations;
        Words += more.Words;
        WideSlots += more.WideSlots;
    }
}
