using System.Runtime.CompilerServices;

namespace Ncsa.Decode;

/// <summary>
/// Rows for recovered packets. They live on the pinned managed heap because callers get spans over them:
/// a span that outlives its decoder then keeps the memory alive instead of dangling.
/// </summary>
internal sealed unsafe class PacketStore
{
    private const int CacheLine = 64;

    private Block[] _blocks = [];

    public Rows Reserve(int userCount, int packetBytes)
    {
        int stride = Rows.StrideFor(packetBytes);
        long blocks = ((((long)userCount * stride) + CacheLine) / sizeof(Block)) + 1;
        if (blocks > _blocks.Length)
        {
            // Some headroom, or frames that each have one more user would each allocate.
            int length = (int)Math.Min(blocks + (blocks / 8), Array.MaxLength);
            if (length < blocks)
                throw new InsufficientMemoryException($"{userCount} packets of {packetBytes} bytes do not fit in memory.");
            Release();
            _blocks = GC.AllocateUninitializedArray<Block>(length, pinned: true);
        }

        byte* start = (byte*)Unsafe.AsPointer(ref _blocks[0]);
        return new Rows(start + (-(long)start & (CacheLine - 1)), stride);
    }

    public void Release() => _blocks = [];

    // Large elements lift an array's limit from 2 GiB to 2 TiB.
    [InlineArray(1024)]
    private struct Block
    {
        private byte _first;
    }
}
