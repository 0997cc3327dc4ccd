namespace Ncsa.Decode.Graph;

/// <summary>An edge of the decoding graph in 32 bits: a segment, and a user's position in it.</summary>
internal static class Edge
{
    /// <summary>The first value that is no edge. The limits allow a frame 250 million segments.</summary>
    public const uint Limit = 250_000_000u << 4;

    public static uint At(int segment, int position) => ((uint)segment << 4) | (uint)position;

    public static int SegmentOf(uint edge) => (int)(edge >> 4);

    public static int PositionOf(uint edge) => (int)(edge & 15);
}
