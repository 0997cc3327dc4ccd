namespace Ncsa.Decode.Memory;

/// <summary>Large blocks on Linux's huge pages, which spare a first frame most page faults and later ones TLB misses.</summary>
/// <remarks>
/// Blocks start and end on huge page boundaries. One that realloc moved anywhere else would have its pages split, and under some
/// hypervisors such pages make replay several times slower than small ones do.
/// </remarks>
internal static unsafe class HugePages
{
    private const long PageBytes = 2 << 20;

    public static bool Suit(long bytes) => bytes >= 2 * PageBytes && OperatingSystem.IsLinux() && Environment.Is64BitProcess;

    /// <summary>Asks for huge pages, or against them, under memory that was allocated elsewhere.</summary>
    public static void Request(void* block, long bytes, bool wanted = true)
    {
        long offset = (long)block & (Environment.SystemPageSize - 1);
        if (Suit(bytes))
            Pages.Prefer((byte*)block - offset, bytes + offset, wanted);
    }

    public static void* Allocate(long bytes)
    {
        long length = RoundUp(bytes);
        byte* mapping = Pages.Map(length + PageBytes);
        long skipped = RoundUp((long)mapping) - (long)mapping;
        if (skipped > 0)
            Pages.Unmap(mapping, skipped);
        Pages.Unmap(mapping + skipped + length, PageBytes - skipped);
        Request(mapping + skipped, length);
        return mapping + skipped;
    }

    /// <summary>Moves a block's pages, without copying them, to the start of a larger block.</summary>
    public static void* Grow(void* block, long oldBytes, long newBytes)
    {
        void* grown = Allocate(newBytes);
        Pages.Move(block, RoundUp(oldBytes), grown, RoundUp(newBytes));
        return grown;
    }

    public static void Free(void* block, long bytes) => Pages.Unmap(block, RoundUp(bytes));

    private static long RoundUp(long bytes) => (bytes + PageBytes - 1) & -PageBytes;
}
