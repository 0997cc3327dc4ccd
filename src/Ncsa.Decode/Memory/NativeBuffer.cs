using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ncsa.Decode.Memory;

/// <summary>
/// A reusable native array that only grows. It starts on a cache line, may exceed 2 GiB, and is followed by
/// <see cref="SlackBytes"/> that vector loops may read and overwrite.
/// </summary>
internal sealed unsafe class NativeBuffer<T>(Arena arena) : Arena.Block(arena)
    where T : unmanaged
{
    public const int SlackBytes = 512;
    private const int CacheLine = 64;

    public T* Pointer { get; private set; }

    public long Capacity { get; private set; } = -1;

    /// <summary>Makes room for <paramref name="count"/> items, keeping the contents. New items are not cleared.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T* Reserve(long count)
    {
        Debug.Assert(count >= 0);
        if (count > Capacity)
            Grow(count);
        return Pointer;
    }

    /// <summary>Makes room for <paramref name="count"/> items and sets every byte of them to <paramref name="value"/>.</summary>
    public T* Fill(long count, byte value = 0)
    {
        NativeMemory.Fill(Reserve(count), (nuint)(count * sizeof(T)), value);
        return Pointer;
    }

    public Span<T> AsSpan(int count) => new(Reserve(count), count);

    public override void Free()
    {
        base.Free();
        Pointer = null;
        Capacity = -1;
    }

    /// <summary>Whether <paramref name="count"/> items from a place lie in the buffer or its slack, for assertions.</summary>
    public bool Holds(T* first, long count = 1) =>
        first >= Pointer && (byte*)(first + count) <= (byte*)(Pointer + Capacity) + SlackBytes;

    // A block that ends at a guard page is aligned by its length, so that nothing but the slack comes before the guard.
    private static long BlockBytes(long capacity) =>
        checked((capacity * sizeof(T)) + SlackBytes + CacheLine - 1) & (GuardPages.AreOn ? -CacheLine : -1);

    // Aligned by hand because realloc remaps a large block, where an aligned reallocation would hold two copies.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Grow(long count)
    {
        long capacity = Math.Max(count, Capacity + (Capacity / 2));
        long oldOffset = (byte*)Pointer - Start;
        Enlarge(BlockBytes(capacity));
        long offset = -(long)Start & (CacheLine - 1);
        if (offset != oldOffset && Capacity > 0)
            NativeMemory.Copy(Start + oldOffset, Start + offset, (nuint)(Capacity * sizeof(T)));
        Pointer = (T*)(Start + offset);
        Capacity = capacity;
    }
}
