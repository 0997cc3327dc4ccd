using System.Numerics;
using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;

namespace Ncsa.Decode.Memory;

/// <summary>Equally spaced rows in pinned or native memory: a frame's payloads, or its users' packets.</summary>
internal readonly unsafe struct Rows(byte* first, long stride)
{
    public byte* First { get; } = first;

    public long Stride { get; } = stride;

    public byte* this[long row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => First + (row * Stride);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Rows From(long row) => new(this[row], Stride);

    /// <summary>The rows of a view whose memory is pinned.</summary>
    public static Rows Of(ReadOnlySpan2D<byte> view)
    {
        if (view.IsEmpty)
            return default;
        ref byte first = ref view.DangerousGetReference();
        long stride = view.Height > 1 ? Unsafe.ByteOffset(ref first, ref view.DangerousGetReferenceAt(1, 0)) : view.Width;
        return new Rows((byte*)Unsafe.AsPointer(ref first), stride);
    }

    /// <summary>The stride of rows in our own buffers: padded where a few bytes keep a row from straddling cache lines.</summary>
    public static int StrideFor(int rowBytes)
    {
        int padded = rowBytes < 64 ? (int)BitOperations.RoundUpToPowerOf2((uint)rowBytes) : (rowBytes + 63) & ~63;
        return padded - rowBytes <= rowBytes / 8 ? padded : rowBytes;
    }
}
