using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ncsa.Decode;

/// <summary>
/// A reusable native array that only grows. It starts on a cache line, may exceed 2 GiB, and is followed by
/// <see cref="SlackBytes"/> that vector loops may read and overwrite.
/// </summary>
internal sealed unsafe class NativeBuffer<T> : IDisposable
    where T : unmanaged
{
    public const int SlackBytes = 512;
    private const int CacheLine = 64;

    private void* _block;

    ~NativeBuffer() => NativeMemory.Free(_block);

    public T* Pointer { get; private set; }

    public long Capacity { get; private set; } = -1;

    public long Bytes => Math.Max(Capacity, 0) * sizeof(T);

    /// <summary>Makes room for <paramref name="count"/> items, keeping the contents. New items are not cleared.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T* Reserve(long count)
    {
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

    public void Dispose()
    {
        NativeMemory.Free(_block);
        _block = Pointer = null;
        Capacity = -1;
        GC.SuppressFinalize(this);
    }

    // Aligned by hand because realloc remaps a large block, where an aligned reallocation would hold two copies.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Grow(long count)
    {
        long capacity = Math.Max(count, Capacity + (Capacity / 2));
        long oldOffset = (byte*)Pointer - (byte*)_block;
        _block = NativeMemory.Realloc(_block, checked((nuint)((capacity * sizeof(T)) + SlackBytes + CacheLine)));
        long offset = -(long)_block & (CacheLine - 1);
        if (offset != oldOffset)
            NativeMemory.Copy((byte*)_block + oldOffset, (byte*)_block + offset, (nuint)Bytes);
        Pointer = (T*)((byte*)_block + offset);
        Capacity = capacity;
    }
}
