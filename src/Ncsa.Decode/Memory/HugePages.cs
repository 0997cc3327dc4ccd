using System.Runtime.InteropServices;

namespace Ncsa.Decode;

/// <summary>
/// Asks Linux for huge pages under a large buffer. A first frame otherwise spends most of its time on page faults.
/// </summary>
internal static unsafe partial class HugePages
{
    private const long LeastBytes = 4 << 20;
    private const int HugePageAdvice = 14;

    public static void Request(void* block, long bytes)
    {
        if (bytes < LeastBytes || !OperatingSystem.IsLinux())
            return;

        // The block's first page is included, because advice on part of a mapping splits it, and realloc can then only copy.
        long offset = (long)block & (Environment.SystemPageSize - 1);
        _ = Advise((byte*)block - offset, (nuint)(bytes + offset), HugePageAdvice);
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(void* start, nuint bytes, int advice);
}
