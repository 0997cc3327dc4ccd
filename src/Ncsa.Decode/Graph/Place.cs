using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Graph;

/// <summary>Where the next slot goes: its record, its users, its coefficients and its first payload.</summary>
internal record struct Place(int Segment, int Edge, uint Word, int Row)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Skip(in Extent slots)
    {
        Segment += (int)slots.Segments;
        Edge += (int)slots.Edges;
        Word += (uint)slots.Words;
        Row += (int)slots.Equations;
    }
}
