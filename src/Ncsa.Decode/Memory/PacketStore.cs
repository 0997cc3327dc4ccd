using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CommunityToolkit.HighPerformance;

namespace Ncsa.Decode.Memory;

/// <summary>
/// Rows for recovered packets. They live on the pinned managed heap because callers get spans over them:
/// a span that outlives its decoder then keeps the memory alive instead of dangling.
/// </summary>
internal sealed unsafe class PacketStore
{
    // A page, so that no row whose length divides it needs two address translations.
    private const int Alignment = 4096;

    // Huge pages are used only if at least one row in this many can be written, since one row takes a whole page.
    private const int SparsestOnHugePages = 4;

    // A Memory has a 32-bit length, so there is one from each GiB on, a packet longer than that.
    private const int ViewShift = 30;

    private Block[] _blocks = [];
    private Memory<byte>[] _views = [];
    private bool? _isOnHugePages;

    /// <summary>A size that may be reserved on a guess.</summary>
    public static long Plenty { get; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 8;

    public long Bytes => (long)_blocks.Length * sizeof(Block);

    /// <summary>The rows as last reserved.</summary>
    public Rows Rows { get; private set; }

    public int PacketBytes { get; private set; }

    private byte* Start =>
        (byte*)(((long)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(_blocks)) + Alignment - 1) & -Alignment);

    /// <summary>
    /// Makes room for the users' packets. If they have to move, only those in <paramref name="keep"/> are copied, so that rows
    /// that were never written take no memory.
    /// </summary>
    /// <param name="userCount">The number of rows.</param>
    /// <param name="packetBytes">Their length.</param>
    /// <param name="mostWritten">How many of them can be written at most.</param>
    /// <param name="keep">The rows whose contents are needed.</param>
    /// <param name="keepFirst">The leading rows that are needed too, and whose old place is no longer read.</param>
    public Rows Reserve(int userCount, int packetBytes, long mostWritten, ReadOnlySpan<int> keep = default, int keepFirst = 0)
    {
        bool isDense = mostWritten * SparsestOnHugePages >= userCount;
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
            (_isOnHugePages, _views) = (null, new Memory<byte>[(Bytes >> ViewShift) + 1]);
            ChoosePages(isDense);
            NativeMemory.Copy(kept, Start, (nuint)((long)keepFirst * stride));
            foreach (int user in keep)
                NativeMemory.Copy(kept + ((long)user * stride), Start + ((long)user * stride), (nuint)packetBytes);

            // The collector may leave them for long.
            if (HugePages.Suit((long)keepFirst * stride))
                Pages.Discard(kept, (long)keepFirst * stride);
            GC.KeepAlive(old);
        }

        ChoosePages(isDense);
        PacketBytes = packetBytes;
        return Rows = new Rows(Start, stride);
    }

    /// <summary>One of its rows, in a form that can cross an <c>await</c>.</summary>
    public ReadOnlyMemory<byte> Memory(int row)
    {
        long offset = Rows[row] - (byte*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(_blocks));
        ref Memory<byte> view = ref _views[offset >> ViewShift];
        if (view.IsEmpty)
        {
            int perView = (1 << ViewShift) / sizeof(Block), first = (int)(offset >> ViewShift) * perView;
            view = _blocks.AsMemory(first, Math.Min(_blocks.Length - first, perView * 3 / 2)).Cast<Block, byte>();
        }

        return view.Slice((int)offset & ((1 << ViewShift) - 1), PacketBytes);
    }

    public void Release() => (_blocks, _views) = ([], []);

    private void ChoosePages(bool huge)
    {
        if (_isOnHugePages != huge)
            HugePages.Request(Start, Bytes - Alignment, huge);
        _isOnHugePages = huge;
    }

    // Large elements lift an array's limit from 2 GiB to 2 TiB.
    [InlineArray(1024)]
    private struct Block
    {
        private byte _first;
    }
}
