using System.Numerics;

namespace Ncsa.Decode;

/// <summary>Equally spaced rows in pinned or native memory: a frame's payloads, or its users' packets.</summary>
internal readonly unsafe struct Rows(byte* first, long stride)
{
    public byte* First { get; } = first;

    public long Stride { get; } = stride;

    public byte* this[long row] => First + (row * Stride);

    /// <summary>The stride of rows in our own buffers: padded where a few bytes keep a row from straddling cache lines.</summary>
    public static int StrideFor(int rowBytes)
    {
        int padded = rowBytes < 64 ? (int)BitOperations.RoundUpToPowerOf2((uint)rowBytes) : (rowBytes + 63) & ~63;
        return padded - rowBytes <= rowBytes / 8 ? padded : rowBytes;
    }
}
