using System.Runtime.InteropServices;

namespace Ncsa.Decode;

/// <summary>Large blocks on Linux's huge pages, which spare a first frame most page faults and later ones TLB misses.</summary>
/// <remarks>
/// Blocks start and end on huge page boundaries. One that realloc moved anywhere else would have its pages split, and under some
/// hypervisors such pages make replay several times slower than small ones do.
/// </remarks>
internal static unsafe partial class HugePages
{
    private const long PageBytes = 2 << 20;
    private const int ReadWrite = 0x3, PrivateAnonymous = 0x22, MoveToTarget = 0x3, HugePageAdvice = 14;

    public static bool Suit(long bytes) => bytes >= 2 * PageBytes && OperatingSystem.IsLinux() && Environment.Is64BitProcess;

    /// <summary>Asks for huge pages under memory that was allocated elsewhere.</summary>
    public static void Request(void* block, long bytes)
    {
        long offset = (long)block & (Environment.SystemPageSize - 1);
        if (Suit(bytes))
            _ = Advise((byte*)block - offset, bytes + offset, HugePageAdvice);
    }

    public static void* Allocate(long bytes)
    {
        long length = RoundUp(bytes);
        byte* mapping = Checked(Map(null, length + PageBytes, ReadWrite, PrivateAnonymous, -1, 0), bytes);
        long skipped = RoundUp((long)mapping) - (long)mapping;
        if (skipped > 0)
            _ = Unmap(mapping, skipped);
        _ = Unmap(mapping + skipped + length, PageBytes - skipped);
        Request(mapping + skipped, length);
        return mapping + skipped;
    }

    /// <summary>Moves a block's pages, without copying them, to the start of a larger block.</summary>
    public static void* Grow(void* block, long oldBytes, long newBytes) =>
        Checked(Remap(block, RoundUp(oldBytes), RoundUp(newBytes), MoveToTarget, Allocate(newBytes)), newBytes);

    public static void Free(void* block, long bytes) => _ = Unmap(block, RoundUp(bytes));

    private static long RoundUp(long bytes) => (bytes + PageBytes - 1) & -PageBytes;

    private static byte* Checked(void* mapping, long bytes) => (nint)mapping != -1
        ? (byte*)mapping
        : throw new InsufficientMemoryException($"There is not enough memory for a buffer of {bytes} bytes.");

    [LibraryImport("libc", EntryPoint = "mmap")]
    private static partial void* Map(void* start, long bytes, int protection, int flags, int file, long offset);

    [LibraryImport("libc", EntryPoint = "mremap")]
    private static partial void* Remap(void* start, long oldBytes, long newBytes, int flags, void* target);

    [LibraryImport("libc", EntryPoint = "munmap")]
    private static partial int Unmap(void* start, long bytes);

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(void* start, long bytes, int advice);
}
