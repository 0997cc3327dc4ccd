using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ncsa.Decode;

/// <summary>
/// Rows for recovered packets. They live on the pinned managed heap because callers get spans over them:
/// a span that outlives its decoder then keeps the memory alive instead of dangling.
/// </summary>
internal sealed unsafe class PacketStore
{
    // A page, so that no row whose length divides it needs two address translations.
    private const int Alignment = 4096;

    private Block[] _blocks = [];

    private byte* Start =>
        (byte*)(((long)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(_blocks)) + Alignment - 1) & -Alignment);

    /// <summary>
    /// Makes room for the users' packets. If they have to move, only those in <paramref name="keep"/> are copied, so that rows
    /// that were never written take no memory.
    /// </summary>
    public Rows Reserve(int userCount, int packetBytes, ReadOnlySpan<int> keep = default)
    {
        int stride = Rows.StrideFor(packetBytes);
        long blocks = ((((long)userCount * stride) + Alignment) / sizeof(Block)) + 1;
        if (blocks > _blocks.Length)
        {
            // Some headroom, or frames that each have one more user would each allocate.
            int length = (int)Math.Min(blocks + (blocks / 8), Array.MaxLength);
            if (length < blocks)
                throw new InsufficientMemoryException($"{userCount} packets of {packetBytes} bytes do not fit in memory.");

            Block[] old = _blocks;
            byte* kept = Start;
            _blocks = GC.AllocateUninitializedArray<Block>(length, pinned: true);
            HugePages.Request(Start, (long)(length - 1) * sizeof(Block));
            foreach (int user in keep)
                NativeMemory.Copy(kept + ((long)user * stride), Start + ((long)user * stride), (nuint)packetBytes);
            GC.KeepAlive(old);
        }

        return new Rows(Start, stride);
    }

    public void Release() => _blocks = [];

    // Large elements lift an array's limit from 2 GiB to 2 TiB.
    [InlineArray(1024)]
    private struct Block
    {
        private byte _first;
    }
}
