using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Ncsa.Native.Matrices;

internal static unsafe class Cache
{
    /// <summary>How many items ahead to ask for, in a loop of scattered reads.</summary>
    public const int Lookahead = 24;

    /// <summary>Starts to fetch an address, on processors where .NET can.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch(void* address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(address);
    }
}
