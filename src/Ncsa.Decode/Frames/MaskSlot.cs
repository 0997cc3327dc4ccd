using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Ncsa.Decode;

/// <summary>
/// Reads and checks a narrow slot over GF(2) with masked vectors. The general checks are loops over the slot's users, and each
/// ends in a mispredicted branch, which makes adding a slot dearer than decoding it. A slot that does not pass here takes them
/// instead.
/// </summary>
internal static unsafe class MaskSlot
{
    public static bool IsSupported => Avx512CD.IsSupported;

    /// <summary>
    /// Reads up to two equations as masks, and returns false if there are others or a coefficient is not 0 or 1.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryReadMasks(ReadOnlySpan<uint> coefficients, int degree, out uint masks, out int equations)
    {
        uint hasFirst = Bit(coefficients.Length > 0), hasSecond = Bit(coefficients.Length > degree);
        (masks, equations) = (0, (int)(hasFirst + hasSecond));
        if (degree > Segment.Width || coefficients.Length != equations * degree)
            return false;

        fixed (uint* start = &MemoryMarshal.GetReference(coefficients))
        {
            Vector512<uint> first = Load(start, degree * (int)hasFirst), second = Load(start + degree, degree * (int)hasSecond);
            masks = (uint)((first << 31).ExtractMostSignificantBits() | ((second << 31).ExtractMostSignificantBits() << 16));
            return !Vector512.GreaterThanAny(first | second, Vector512<uint>.One);
        }
    }

    /// <summary>Copies user indexes, and returns whether all are different and below <paramref name="userCount"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryCopyIndexes(ReadOnlySpan<int> users, int userCount, int* destination)
    {
        fixed (int* start = &MemoryMarshal.GetReference(users))
            return TryCopyIndexes(Load((uint*)start, users.Length), users.Length, userCount, destination);
    }

    /// <inheritdoc cref="TryCopyIndexes(ReadOnlySpan{int}, int, int*)"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryCopyIndexes(ReadOnlySpan<ulong> users, int userCount, int* destination)
    {
        (Vector512<ulong> low, Vector512<ulong> high) = Load(users);
        return TryCopyIndexes(Vector512.NarrowWithSaturation(low, high), users.Length, userCount, destination);
    }

    /// <summary>Whether ids are certainly all different, because their halves add up differently.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AreDistinct(ReadOnlySpan<ulong> ids)
    {
        (Vector512<ulong> low, Vector512<ulong> high) = Load(ids);
        Vector512<uint> sums = Vector512.Narrow(low + (low >> 32), high + (high >> 32));
        return (Avx512CD.DetectConflicts(sums) & Lanes.First(ids.Length)) == default;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryCopyIndexes(Vector512<uint> users, int degree, int userCount, int* destination)
    {
        users.Store((uint*)destination);
        Vector512<uint> faults =
            Avx512CD.DetectConflicts(users) | Vector512.GreaterThanOrEqual(users, Vector512.Create((uint)userCount));
        return (faults & Lanes.First(degree)) == default;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector512<ulong> Low, Vector512<ulong> High) Load(ReadOnlySpan<ulong> ids)
    {
        fixed (ulong* start = &MemoryMarshal.GetReference(ids))
        {
            Vector512<uint> high = ids.Length > 8 ? Load((uint*)(start + 8), 2 * (ids.Length - 8)) : default;
            return (Load((uint*)start, 2 * ids.Length).AsUInt64(), high.AsUInt64());
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<uint> Load(uint* start, int count) => Avx512F.MaskLoad(start, Lanes.First(count), default);
}
