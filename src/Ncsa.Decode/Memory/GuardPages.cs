using System.Runtime.InteropServices;

namespace Ncsa.Decode.Memory;

/// <summary>
/// Blocks that end at an inaccessible page, so that a loop that overruns a buffer's slack ends the process. Builds with
/// assertions use them on Linux when <c>NCSA_GUARD_PAGES</c> is 1.
/// </summary>
internal static unsafe class GuardPages
{
#if DEBUG
    public static bool AreOn { get; } =
        OperatingSystem.IsLinux() && Environment.GetEnvironmentVariable("NCSA_GUARD_PAGES") == "1";
#else
    public static bool AreOn => false;
#endif

    private static long Page => Environment.SystemPageSize;

    /// <summary>The block is filled with ones, so that code that counts on fresh memory being zero fails too.</summary>
    public static void* Allocate(long bytes)
    {
        byte* guard = Pages.Map(RoundUp(bytes) + Page) + RoundUp(bytes);
        Pages.Forbid(guard, Page);
        NativeMemory.Fill(guard - bytes, (nuint)Math.Min(bytes, 1 << 20), byte.MaxValue);
        return guard - bytes;
    }

    public static void Free(void* block, long bytes)
    {
        if (block is not null)
            Pages.Unmap((byte*)block + bytes - RoundUp(bytes), RoundUp(bytes) + Page);
    }

    private static long RoundUp(long bytes) => (bytes + Page - 1) & -Page;
}
