using System.Runtime.InteropServices;

namespace Ncsa.Decode.Memory;

/// <summary>The one door to native memory: the C heap, huge pages or guard pages, by the size and the build.</summary>
internal static unsafe class NativeHeap
{
    [ThreadStatic]
    private static long t_bytesAllocated;

    /// <summary>
    /// What the calling thread has allocated, less what it has freed: the twin of the collector's count, for tests.
    /// </summary>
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
            Free(block, oldBytes);
            oldBytes = 0;
        }

        t_bytesAllocated += newBytes - oldBytes;
        return grown;
    }

    public static void Free(void* block, long bytes)
    {
        t_bytesAllocated -= bytes;
        if (GuardPages.AreOn)
            GuardPages.Free(block, bytes);
        else if (HugePages.Suit(bytes))
            HugePages.Free(block, bytes);
        else
            NativeMemory.Free(block);
    }
}
