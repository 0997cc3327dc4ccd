using System.Numerics;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Ncsa.Kernels.Lanes;

/// <summary>Eight lanes. They need AVX2.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes256(Vector256<uint> lanes) : ILanes<Lanes256>
{
    private readonly Vector256<uint> _lanes = lanes;

    public static int Count => 8;

    public static Lanes256 Indices
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Vector256.Create(0u, 1, 2, 3, 4, 5, 6, 7));
    }

    public static Lanes256 Powers
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Vector256.Create(1u, 2, 4, 8, 16, 32, 64, 128));
    }

    public uint TopBits
    {
        [MethodImpl(AggressiveInlining)]
        get => _lanes.ExtractMostSignificantBits();
    }

    public ulong LowBitsOfBytes
    {
        [MethodImpl(AggressiveInlining)]
        get => (_lanes << 7).AsByte().ExtractMostSignificantBits();
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator &(Lanes256 left, Lanes256 right) => new(left._lanes & right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator |(Lanes256 left, Lanes256 right) => new(left._lanes | right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator ^(Lanes256 left, Lanes256 right) => new(left._lanes ^ right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator +(Lanes256 left, Lanes256 right) => new(left._lanes + right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator -(Lanes256 left, Lanes256 right) => new(left._lanes - right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator *(Lanes256 left, Lanes256 right) => new(left._lanes * right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator <<(Lanes256 lanes, int shift) => new(lanes._lanes << shift);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator >>>(Lanes256 lanes, int shift) => new(lanes._lanes >>> shift);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Repeat(uint value) => new(Vector256.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Load(uint* values) => new(Vector256.Load(values));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 LoadUpTo(uint* values, int first, int count) =>
        new(Avx2.MaskLoad(values + first, Mask.First<Lanes256>(count - first)._lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Evens(Lanes256 first, Lanes256 second) =>
        new(Vector256.Narrow(first._lanes.AsUInt64(), second._lanes.AsUInt64()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Odds(Lanes256 first, Lanes256 second) =>
        new(Vector256.Narrow(first._lanes.AsUInt64() >> 32, second._lanes.AsUInt64() >> 32));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 AndNot(Lanes256 left, Lanes256 right) => new(Vector256.AndNot(left._lanes, right._lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Equal(Lanes256 left, Lanes256 right) => new(Vector256.Equals(left._lanes, right._lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Less(Lanes256 left, Lanes256 right) =>
        new(Vector256.LessThan(left._lanes.AsInt32(), right._lanes.AsInt32()).AsUInt32());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 DecrementHalves(Lanes256 lanes) =>
        new((lanes._lanes.AsUInt16() + Vector256<ushort>.AllBitsSet).AsUInt32());

    [MethodImpl(AggressiveInlining)]
    public static nint Compress(Lanes256 values, Lanes256 keep, uint* destination)
    {
        uint subset = keep.TopBits;
        Avx2.PermuteVar8x32(values._lanes, Avx2.ConvertToVector256Int32(Subsets.MembersOfEight(subset)).AsUInt32())
            .Store(destination);
        return BitOperations.PopCount(subset);
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Repeats(Lanes256 lanes)
    {
        Lanes256 swapped = lanes.SwapHalves();
        return Equal(lanes, lanes.Next()) | Equal(lanes, lanes.Opposite())
            | Equal(lanes, swapped) | Equal(lanes, swapped.Next()) | Equal(lanes, swapped.Opposite());
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Among(Lanes256 left, Lanes256 right) => AmongHalf(left, right) | AmongHalf(left, right.SwapHalves());

    [MethodImpl(AggressiveInlining)]
    public void Store(uint* destination) => _lanes.Store(destination);

    [MethodImpl(AggressiveInlining)]
    private static Lanes256 AmongHalf(Lanes256 left, Lanes256 right) =>
        Equal(left, right) | Equal(left, right.Next()) | Equal(left, right.Opposite()) | Equal(left, right.Opposite().Next());

    // These two rotate each half by itself, which is cheaper than crossing between them.
    [MethodImpl(AggressiveInlining)]
    private Lanes256 Next() => new(Avx2.Shuffle(_lanes, 0b00_11_10_01));

    [MethodImpl(AggressiveInlining)]
    private Lanes256 Opposite() => new(Avx2.Shuffle(_lanes, 0b01_00_11_10));

    [MethodImpl(AggressiveInlining)]
    private Lanes256 SwapHalves() => new(Avx2.Permute2x128(_lanes, _lanes, 1));
}
