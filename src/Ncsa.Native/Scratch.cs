using System.Runtime.InteropServices;

namespace Ncsa.Native;

/// <summary>A reusable native array, which C may point into. Its owner is a handle, and so is always disposed.</summary>
internal sealed unsafe class Scratch<T> : IDisposable
    where T : unmanaged
{
    public T* Items { get; private set; }

    public long Capacity { get; private set; }

    /// <summary>Makes room for <paramref name="count"/> items. If it has to grow, its contents are lost.</summary>
    public T* Reserve(long count)
    {
        if (count > Capacity || Items is null)
        {
            long capacity = Math.Max(count, Capacity + (Capacity / 2));
            Dispose();
            Items = (T*)NativeMemory.Alloc((nuint)capacity, (nuint)sizeof(T));
            Capacity = capacity;
        }

        return Items;
    }

    public void Dispose()
    {
        NativeMemory.Free(Items);
        Items = null;
        Capacity = 0;
    }
}
