using System.Runtime.InteropServices;

namespace Ncsa.Decode.Memory;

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

    /// <summary>
    /// Enlarges a block, or a null one of 0 bytes, keeping its contents. If that fails, the block is as it was.
    /// </summary>
    public static void* Grow(void* block, long oldBytes, long newBytes)
    {
        void* grown;
        if (!GuardPages.AreOn && !HugePages.Suit(newBytes))
        {
            grown = NativeMemory.Realloc(block, checked((nuint)newBytes));
        }
        else if (!GuardPages.AreOn && HugePages.Suit(oldBytes))
        {
            grown = HugePages.Grow(block, oldBytes, newBytes);
        }
        else
        {
            grown = GuardPages.AreOn ? GuardPages.Allocate(newBytes) : HugePages.Allocate(newBytes);
            NativeMemory.Copy(block, grown, (nuint)oldBytes);
            Release(block, oldBytes);
        }

        Count(newBytes - oldBytes);
        return grown;
    }

    public static void Free(void* block, long bytes)
    {
        Release(block, bytes);
        Count(-bytes);
    }

    /// <summary>Counts for the calling thread what another allocated on its behalf, or takes it off if negative.</summary>
    public static void Charge(long bytes) => t_bytesAllocated += bytes;

    private static void Release(void* block, long bytes)
    {
        if (GuardPages.AreOn)
            GuardPages.Free(block, bytes);
        else if (HugePages.Suit(bytes))
            HugePages.Free(block, bytes);
        else
            NativeMemory.Free(block);
    }

    private static void Count(long bytes)
    {
        Interlocked.Add(ref s_bytesInUse, bytes);
        Charge(bytes);
    }
}
