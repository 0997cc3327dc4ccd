using System.Runtime.Intrinsics.X86;

namespace Ncsa.Kernels;

internal static unsafe class Prefetch
{
    /// <summary>
    /// Starts loading a cache line. Any address is safe. Arm has no stable intrinsic for it, so there it does nothing.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static void Line(void* address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(address);
    }
}
