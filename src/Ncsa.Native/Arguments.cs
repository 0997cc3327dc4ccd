using System.Numerics;
using System.Runtime.InteropServices;
using Ncsa.Kernels;

namespace Ncsa.Native;

/// <summary>Checks what C passes in, as far as pointers can be checked.</summary>
internal static unsafe class Arguments
{
    // Far above any size that a struct will reach. It catches a `size` that was never set.
    private const int MaxStructBytes = 4096;

    /// <summary>
    /// Reads options. A program built with a later header may pass a longer struct, if it leaves the extra at zero.
    /// </summary>
    public static T ReadOptions<T>(T* options)
        where T : unmanaged
    {
        if (Extra(options, "options").ContainsAnyExcept((byte)0))
            throw new ArgumentException("The options set a field that this version of the library does not have.");
        return *options;
    }

    /// <summary>Empties a result, except for its size, so that a failed call leaves nothing stale in it.</summary>
    public static void ClearResult<T>(T* result)
        where T : unmanaged
    {
        Extra(result, "result").Clear();
        new Span<byte>(result, sizeof(T))[sizeof(nuint)..].Clear();
    }

    public static void ClearHandle(nuint* handle) =>
        *(handle is null ? throw new ArgumentException("The pointer that is to receive the handle is null.") : handle) = 0;

    public static int Count(nuint value, string name, int limit = int.MaxValue) =>
        value <= (nuint)limit ? (int)value : throw new ArgumentException($"{name} is {value}, above the limit of {limit}.");

    /// <summary>A limit of the caller's: 0 is the default, and anything huge, such as SIZE_MAX, is as good as none.</summary>
    public static T Cap<T>(nuint value, T fallback)
        where T : IBinaryInteger<T> => value == 0 ? fallback : T.CreateSaturating(value);

    public static ReadOnlySpan<T> Array<T>(T* items, int count, string name)
        where T : unmanaged => items is null && count > 0 ? throw new ArgumentException($"{name} is null.") : new(items, count);

    public static GaloisField Field(ulong order, ulong polynomial) =>
        GaloisField.Create(order == 0 ? 2 : long.CreateSaturating(order), long.CreateSaturating(polynomial));

    public static Kernel? NamedKernel(byte* name) => name is null ? null : Kernel.Get(Marshal.PtrToStringUTF8((nint)name)!);

    // When a struct grows, the size that it has today must stay acceptable here, with the new fields taken as zero.
    private static Span<byte> Extra<T>(T* sized, string name)
        where T : unmanaged
    {
        if (sized is null)
            throw new ArgumentException($"{name} is null.");

        nuint size = *(nuint*)sized;
        return size >= (nuint)sizeof(T) && size <= MaxStructBytes
            ? new Span<byte>(sized + 1, (int)size - sizeof(T))
            : throw new ArgumentException($"{name}->size is {size}: set it to the sizeof the struct.");
    }
}
