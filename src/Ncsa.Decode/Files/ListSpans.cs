using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ncsa.Decode.Files;

/// <summary>Lets a list serve as a buffer that is filled in place and reused.</summary>
internal static class ListSpans
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<T> From<T>(this List<T> list, int start) => CollectionsMarshal.AsSpan(list)[start..];

    /// <summary>Sets the length, and returns all the items. The caller is to fill any that are new.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<T> Resize<T>(this List<T> list, int count)
    {
        CollectionsMarshal.SetCount(list, count);
        return CollectionsMarshal.AsSpan(list);
    }

    /// <summary>Appends items that the caller is to fill.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<T> Extend<T>(this List<T> list, int extra) => list.Resize(checked(list.Count + extra))[^extra..];
}
