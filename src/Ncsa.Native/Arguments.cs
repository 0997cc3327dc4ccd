using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CommunityToolkit.HighPerformance;
using Ncsa.Decode;
using Ncsa.Kernels;
using Ncsa.Native.Receivers;

namespace Ncsa.Native;

/// <summary>Validates what C passes in, as far as that can be done for pointers.</summary>
internal static unsafe class Arguments
{
    // Far above any size that a struct will reach. It catches a `size` that was never set.
    private const int MaxStructBytes = 4096;

    public static DecoderOptions Defaults { get; } = new();

    /// <summary>
    /// Reads a struct that starts with its size. A program built with an earlier header passes a shorter one, whose missing
    /// fields are taken as zero. One built with a later header may pass a longer one, if it leaves the extra at zero.
    /// </summary>
    public static T Read<T>(T* sized, string name)
        where T : unmanaged
    {
        Span<byte> given = Bytes(sized, name);
        int known = Math.Min(given.Length, sizeof(T));
        if (given[known..].ContainsAnyExcept((byte)0))
            throw new ArgumentException($"A field of {name} is set that this version of the library does not have.");

        T value = default;
        given[..known].CopyTo(new Span<byte>(&value, known));
        return value;
    }

    /// <summary>Empties a result, except for its size, so that a failed call leaves nothing stale in it.</summary>
    public static void ClearResult<T>(T* result)
        where T : unmanaged => Bytes(result, "result")[sizeof(nuint)..].Clear();

    /// <summary>Fills a result that <see cref="ClearResult"/> accepted, as far as the caller's header knows it.</summary>
    public static void WriteResult<T>(T* result, T value)
        where T : unmanaged
    {
        nuint size = *(nuint*)&value = *(nuint*)result;
        if (size >= (nuint)sizeof(T))
            *result = value;
        else
            NativeMemory.Copy(&value, result, size);
    }

    public static void ClearHandle(nuint* handle) => Clear(handle, "the handle");

    public static void Clear<T>(T* output, string name)
        where T : unmanaged =>
        *(output is null ? throw new ArgumentException($"The pointer that is to receive {name} is null.") : output) = default;

    /// <summary>An item of an array of structs that start with their size. The first item's is that of all.</summary>
    public static T* Item<T>(T* items, int index, string name)
        where T : unmanaged
    {
        int size = Bytes(items, name).Length;
        var item = (T*)((byte*)items + ((long)index * size));
        return *(nuint*)item == (nuint)size ? item : throw new ArgumentException($"{name}[{index}].size differs from the first.");
    }

    public static int Count(nuint value, string name, int limit = int.MaxValue) =>
        value <= (nuint)limit ? (int)value : throw new ArgumentException($"{name} is {value}, above the limit of {limit}.");

    /// <summary>A limit of the caller's: 0 is the default, and anything huge, such as SIZE_MAX, is as good as none.</summary>
    public static T Cap<T>(nuint value, T fallback)
        where T : IBinaryInteger<T> => value == 0 ? fallback : T.CreateSaturating(value);

    public static Span<T> Array<T>(T* items, int count, string name)
        where T : unmanaged => items is null && count > 0 ? throw new ArgumentException($"{name} is null.") : new(items, count);

    public static ReadOnlySpan<T> Optional<T>(T* items, int count)
        where T : unmanaged => new(items, items is null ? 0 : count);

    public static void OneOf(void* first, void* second, int count, string names)
    {
        if (count > 0 && first is null == second is null)
            throw new ArgumentException($"Give exactly one of {names}, and leave the other null.");
    }

    /// <summary>Rows of bytes, which may pass 2 GiB in all. A stride of 0 leaves no gaps.</summary>
    public static Span2D<byte> Rows(byte* first, int count, int width, nuint stride, string name)
    {
        int step = Stride(stride, width, name);
        return count == 0 || width == 0 ? default
            : first is null ? throw new ArgumentException($"{name} is null.")
            : new Span2D<byte>(first, count, width, step - width);
    }

    public static int Stride(nuint stride, int width, string name) =>
        stride == 0 ? width
        : stride >= (nuint)width && stride <= int.MaxValue ? (int)stride
        : throw new ArgumentException($"The stride of {name} is {stride}, which is not from {width} to {int.MaxValue}.");

    public static int PacketBytes(nuint value) => Count(value, "packet_bytes", Limits.MaxPacketBytes);

    public static GaloisField Field(ulong order, ulong polynomial) =>
        GaloisField.Create(order == 0 ? 2 : long.CreateSaturating(order), long.CreateSaturating(polynomial));

    public static Kernel? NamedKernel(byte* name) => name is null ? null : Kernel.Get(Marshal.PtrToStringUTF8((nint)name)!);

    // The size that a struct had when it was first released, if it has grown since. Every platform has 64 bits.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int FirstSize<T>()
        where T : unmanaged =>
        typeof(T) == typeof(NativeDecoderOptions) || typeof(T) == typeof(NativeStreamResult) ? 56
        : typeof(T) == typeof(NativeResult) ? 72
        : typeof(T) == typeof(NativeStreamOptions) || typeof(T) == typeof(NativeWindowOptions) ? 88
        : typeof(T) == typeof(NativeTrafficOptions) ? 96
        : typeof(T) == typeof(NativeWindowResult) ? 112
        : typeof(T) == typeof(NativeMatrix) ? 120
        : sizeof(T);

    private static Span<byte> Bytes<T>(T* sized, string name)
        where T : unmanaged
    {
        if (sized is null)
            throw new ArgumentException($"{name} is null.");

        nuint size = *(nuint*)sized;
        return size >= (nuint)FirstSize<T>() && size <= MaxStructBytes
            ? new Span<byte>(sized, (int)size)
            : throw new ArgumentException($"{name}->size is {size}: set it to the sizeof the struct.");
    }
}
