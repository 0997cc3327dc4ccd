using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Graph;

/// <summary>How much some slots take of each of a <see cref="SlotTable"/>'s lists.</summary>
internal record struct Extent(long Slots, long Segments, long Edges, long Equations, long Words, long WideSlots)
{
    /// <summary>A narrow slot over GF(2), whose record holds its coefficients.</summary>
    public static Extent OfMasks(int degree, int equations) => new(1, 1, degree, equations, 0, 0);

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
