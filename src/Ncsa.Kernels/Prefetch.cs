using System.Runtime.Intrinsics.X86;

namespace Ncsa.Kernels;

/// <summary>Starts loading cache lines before they are needed, so that many misses are in flight at once.</summary>
internal static unsafe class Prefetch
{
    /// <summary>Whether <see cref="Line"/> does anything. Arm has no stable intrinsic for it.</summary>
    public static bool HasHint
    {
        [MethodImpl(AggressiveInlining)]
        get => Sse.IsSupported;
    }

    /// <summary>A hint, for which any address is safe.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Line(void* address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(address);
    }

    /// <summary>
    /// The same for an address that can be read. Where there is no hint, it is a load that nothing waits for, and a tight loop of
    /// those overlaps its misses too.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static void Readable(void* address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(address);
        else
            _ = Volatile.Read(ref *(byte*)address);
    }
}
