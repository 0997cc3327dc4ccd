using System.Runtime.InteropServices;

namespace Ncsa.Decode;

/// <summary>
/// The one door to native memory, which keeps count so that benchmarks and tests can see what the collector cannot.
/// </summary>
internal static unsafe class NativeHeap
{
    private static long s_bytesInUse;

    [ThreadStatic]
    private static long t_bytesAllocated;

    /// <summary>What all buffers of the process hold.</summary>
    public static long BytesInUse => Volatile.Read(ref s_bytesInUse);

    /// <summary>What the calling thread has allocated, less what it has freed.</summary>
    public static long BytesOfCurrentThread => t_bytesAllocated;

    public static void* Resize(void* block, long oldBytes, long newBytes)
    {
        block = NativeMemory.Realloc(block, checked((nuint)newBytes));
        HugePages.Request(block, newBytes);
        Count(newBytes - oldBytes);
        return block;
    }

    public static void Free(void* block, long bytes)
    {
        NativeMemory.Free(block);
        Count(-bytes);
    }

    private static void Count(long bytes)
    {
        Interlocked.Add(ref s_bytesInUse, bytes);
        t_bytesAllocated += bytes;
    }
}
