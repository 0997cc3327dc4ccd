using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Memory;

/// <summary>
/// A reusable native list. Hot loops ask for room once, write through the pointer, and then say where they ended.
/// </summary>
internal sealed unsafe class NativeList<T>(Arena arena)
    where T : unmanaged
{
    private readonly NativeBuffer<T> _buffer = new(arena);

    public int Count { get; set; }

    public T* Items => _buffer.Pointer;

    public Span<T> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Items, Count);
    }

    /// <summary>Makes room for more items, which may move the list, and returns where the next one goes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T* Room(long more) => _buffer.Reserve(Count + more) + Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndAt(T* end)
    {
        Debug.Assert(end >= Items && end <= Items + _buffer.Capacity, "More was written than there was room for.");
        Count = (int)((nuint)((byte*)end - (byte*)Items) / (nuint)sizeof(T));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T item)
    {
        *Room(1) = item;
        Count++;
    }
}
