using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Events;

/// <summary>A list that callers get spans over. It is on the managed heap, where a span kept too long cannot dangle.</summary>
internal struct EventList<T>
    where T : unmanaged
{
    private T[]? _items;

    public int Count { get; set; }

    public readonly Span<T> Span => _items.AsSpan(0, Count);

    public readonly int Capacity => _items?.Length ?? 0;

    public readonly long Bytes => (long)Capacity * Unsafe.SizeOf<T>();

    public readonly ref T this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref _items![index];
    }

    /// <summary>Room that is never written takes no memory, so a decoder reserves for the worst that can happen.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(int capacity)
    {
        if (capacity > Capacity)
            Grow(capacity);
    }

    /// <summary>Lengthens the list, and returns the new items to be written.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Append(int count)
    {
        Reserve(Count += count);
        return _items.AsSpan(Count - count, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T item) => Append(1)[0] = item;

    private void Grow(int capacity)
    {
        T[] grown = GC.AllocateUninitializedArray<T>((int)Math.Clamp(Math.Max(capacity, Capacity * 3L / 2), 16, Array.MaxLength));
        _items.AsSpan(0, Math.Min(Count, Capacity)).CopyTo(grown);
        _items = grown;
    }
}
