using System.Buffers;

namespace Ncsa.Native;

/// <summary>Presents a buffer of the C caller as <see cref="Memory{T}"/>, without allocating.</summary>
internal sealed unsafe class CallerMemory : MemoryManager<byte>
{
    private byte* _start;
    private int _length;

    public CallerMemory Over(byte* start, int length)
    {
        _length = Arguments.Array(start, length, "packets").Length;
        _start = start;
        return this;
    }

    public override Span<byte> GetSpan() => new(_start, _length);

    public override MemoryHandle Pin(int elementIndex = 0) => new(_start + elementIndex);

    public override void Unpin()
    {
    }

    protected override void Dispose(bool disposing)
    {
    }
}
