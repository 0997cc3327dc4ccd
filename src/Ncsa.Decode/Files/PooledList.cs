using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance.Buffers;

namespace Ncsa.Decode.Files;

/// <summary>A list in an array that is rented from the shared pool. Keep it in a field that is not read-only.</summary>
internal struct PooledList<T> : IDisposable
    where T : unmanaged
{
    private MemoryOwner<T>? _owner;

    public PooledList()
    {
    }

    public PooledList(int capacity) => Reserve(capacity);

    /// <summary>The whole array, which the owner would check and cut again at each use.</summary>
    public T[] Items { get; private set; } = [];

    public int Count { get; set; }

    public readonly Span<T> Span => Items.AsSpan(0, Count);

    /// <summary>The room after the last item.</summary>
    public readonly Span<T> Free => Items.AsSpan(Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T item)
    {
        if (Count == Items.Length)
            Reserve(1);
        Items[Count++] = item;
    }

    /// <summary>Appends items that the caller is to fill.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Extend(int extra)
    {
        if (extra > Items.Length - Count)
            Reserve(extra);
        Count += extra;
        return Items.AsSpan(Count - extra, extra);
    }

    /// <summary>Moves to an array with room for so many more items. The pool's sizes double, so this is rare.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Reserve(int extra)
    {
        var larger = MemoryOwner<T>.Allocate(checked(Count + extra));
        Span.CopyTo(larger.Span);
        _owner?.Dispose();
        (_owner, Items) = (larger, larger.DangerousGetArray().Array!);
    }

    public void Dispose()
    {
        _owner?.Dispose();
        this = new();
    }
}
