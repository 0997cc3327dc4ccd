using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Ncsa.Decode;

/// <summary>
/// Branch-free filtering of sixteen values, a segment's worth. Slot degrees are random, so a loop over a slot's users would
/// mispredict once a slot. Where vectors are narrower, the runtime splits <see cref="Vector512{T}"/> operations for us.
/// </summary>
internal static unsafe class Lanes
{
    public const int Count = 16;

    private const uint A = 0x03020100, B = 0x07060504, C = 0x0B0A0908, D = 0x0F0E0D0C;

    // Without AVX-512 the runtime's own fills a vector in a loop, each time.
    public static Vector512<uint> Indices
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Vector512.Create(Vector256.Create(0u, 1, 2, 3, 4, 5, 6, 7), Vector256.Create(8u, 9, 10, 11, 12, 13, 14, 15));
    }

    // For each subset of four lanes, its members, a byte each.
    private static ReadOnlySpan<uint> Members =>
        [0, 0, 1, 0x100, 2, 0x200, 0x201, 0x20100, 3, 0x300, 0x301, 0x30100, 0x302, 0x30200, 0x30201, 0x3020100];

    // For each subset of four lanes, the byte shuffle that moves it to the front.
    private static ReadOnlySpan<uint> Shuffles =>
    [
        A, A, A, A, A, A, A, A, B, A, A, A, A, B, A, A, C, A, A, A, A, C, A, A, B, C, A, A, A, B, C, A,
        D, A, A, A, A, D, A, A, B, D, A, A, A, B, D, A, C, D, A, A, A, C, D, A, B, C, D, A, A, B, C, D,
    ];

    /// <summary>
    /// Writes the kept values side by side, and returns how many they are. Sixteen values' room may be overwritten.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Compress(Vector512<uint> values, Vector512<uint> keep, uint* destination)
    {
        if (Avx512F.IsSupported)
        {
            Avx512F.Compress(values, keep, values).Store(destination);
            return BitOperations.PopCount(keep.ExtractMostSignificantBits());
        }

        int count = Compress(values.GetLower(), keep.GetLower(), destination);
        return count + Compress(values.GetUpper(), keep.GetUpper(), destination + count);
    }

    /// <summary>Moves the kept values to the front. It needs AVX2.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<uint> Compress(Vector256<uint> values, Vector256<uint> keep)
    {
        if (Avx512F.VL.IsSupported)
            return Avx512F.VL.Compress(values, keep, values);

        uint subset = keep.ExtractMostSignificantBits(), low = subset & 15;
        ref uint members = ref MemoryMarshal.GetReference(Members);
        ulong high = Unsafe.Add(ref members, subset >> 4) + 0x04040404;
        ulong order = Unsafe.Add(ref members, low) | (high << (8 * BitOperations.PopCount(low)));
        return Avx2.PermuteVar8x32(values, Avx2.ConvertToVector256Int32(Vector128.CreateScalar(order).AsByte()).AsUInt32());
    }

    /// <summary>Where a segment has a user. The second half is rarely needed, and reading it could miss the cache.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int IndexOf(int* users, int user)
    {
        uint found = Vector256.Equals(Vector256.Load(users), Vector256.Create(user)).ExtractMostSignificantBits();
        if (found == 0)
            found = Vector256.Equals(Vector256.Load(users + 8), Vector256.Create(user)).ExtractMostSignificantBits() << 8;
        return BitOperations.TrailingZeroCount(found);
    }

    /// <summary>Marks the first <paramref name="count"/> lanes, which may be more than there are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<uint> First(nint count) => Vector512.LessThan(Indices, Vector512.Create((uint)count));

    /// <summary>
    /// Writes <paramref name="first"/> plus the position of each set bit, and returns the end. It may write 8 too many.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint* ListBits(ulong bits, uint first, uint* destination)
    {
        uint* end = destination + BitOperations.PopCount(bits);
        do
        {
            // Eight at a time, since most words have fewer and the branch is then predictable.
            destination[0] = first + TakeLowest(ref bits);
            destination[1] = first + TakeLowest(ref bits);
            destination[2] = first + TakeLowest(ref bits);
            destination[3] = first + TakeLowest(ref bits);
            destination[4] = first + TakeLowest(ref bits);
            destination[5] = first + TakeLowest(ref bits);
            destination[6] = first + TakeLowest(ref bits);
            destination[7] = first + TakeLowest(ref bits);
            destination += 8;
        }
        while (bits != 0);
        return end;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint TakeLowest(ref ulong bits)
    {
        int position = BitOperations.TrailingZeroCount(bits);
        bits &= bits - 1;
        return (uint)position;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Compress(Vector256<uint> values, Vector256<uint> keep, uint* destination)
    {
        if (Avx2.IsSupported)
        {
            Compress(values, keep).Store(destination);
            return BitOperations.PopCount(keep.ExtractMostSignificantBits());
        }

        int count = Compress(values.GetLower(), keep.GetLower(), destination);
        return count + Compress(values.GetUpper(), keep.GetUpper(), destination + count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Compress(Vector128<uint> values, Vector128<uint> keep, uint* destination)
    {
        uint subset = keep.ExtractMostSignificantBits();
        Vector128<uint> shuffle = Vector128.LoadUnsafe(ref MemoryMarshal.GetReference(Shuffles), subset * 4);
        Vector128.ShuffleNative(values.AsByte(), shuffle.AsByte()).Store((byte*)destination);
        return BitOperations.PopCount(subset);
    }
}
