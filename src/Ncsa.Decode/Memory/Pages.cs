using System.Runtime.InteropServices;

namespace Ncsa.Decode.Memory;

/// <summary>Linux's calls on whole pages.</summary>
internal static unsafe partial class Pages
{
    private const int NoAccess = 0, ReadWrite = 0x3, PrivateAnonymous = 0x22, MoveToTarget = 0x3;
    private const int HugeAdvice = 14, SmallAdvice = 15, DiscardAdvice = 4;

    public static byte* Map(long bytes) =>
        Map(null, bytes, ReadWrite, PrivateAnonymous, -1, 0) is var pages && (nint)pages != -1 ? (byte*)pages : throw Lack(bytes);

    /// <summary>
    /// Moves pages, without copying them, to the start of a larger mapping. If that fails, the target is freed.
    /// </summary>
    public static void Move(void* pages, long bytes, void* target, long targetBytes)
    {
        if ((nint)Remap(pages, bytes, targetBytes, MoveToTarget, target) != -1)
            return;
        Unmap(target, targetBytes);
        throw Lack(targetBytes);
    }

    public static void Unmap(void* pages, long bytes) => _ = TryUnmap(pages, bytes);

    public static void Forbid(void* pages, long bytes)
    {
        if (Protect(pages, bytes, NoAccess) != 0)
            throw Lack(bytes);
    }

    public static void Prefer(void* pages, long bytes, bool huge) => _ = Advise(pages, bytes, huge ? HugeAdvice : SmallAdvice);

    /// <summary>Gives back the whole pages from a page's start on. They stay readable, as zeros.</summary>
    public static void Discard(void* pages, long bytes) => _ = Advise(pages, bytes & -Environment.SystemPageSize, DiscardAdvice);

    private static InsufficientMemoryException Lack(long bytes) =>
        new($"There is not enough memory for a buffer of {bytes} bytes.");

    [LibraryImport("libc", EntryPoint = "mmap")]
    private static partial void* Map(void* start, long bytes, int protection, int flags, int file, long offset);

    [LibraryImport("libc", EntryPoint = "mremap")]
    private static partial void* Remap(void* start, long oldBytes, long newBytes, int flags, void* target);

    [LibraryImport("libc", EntryPoint = "munmap")]
    private static partial int TryUnmap(void* start, long bytes);

    [LibraryImport("libc", EntryPoint = "mprotect")]
    private static partial int Protect(void* start, long bytes, int protection);

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(void* start, long bytes, int advice);
}
