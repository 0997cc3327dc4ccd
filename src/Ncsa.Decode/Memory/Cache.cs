using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Ncsa.Decode;

internal static unsafe class Cache
{
    /// <summary>Starts loading a line. Any address is safe. Arm has no stable intrinsic for it, so there it does nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch(void* address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(address);
    }
}
