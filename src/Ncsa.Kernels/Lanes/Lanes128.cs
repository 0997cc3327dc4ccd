using System.Numerics;
using System.Runtime.Intrinsics;

namespace Ncsa.Kernels.Lanes;

/// <summary>Four lanes, for SSE and NEON.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes128(Vector128<uint> lanes) : ILanes<Lanes128>
{
    private readonly Vector128<uint> _lanes = lanes;

    public static int Count => 4;

    public static Lanes128 Indices
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Vector128.Create(0u, 1, 2, 3));
    }

    public static Lanes128 Powers
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Vector128.Create(1u, 2, 4, 8));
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
    public static Lanes128 operator &(Lanes128 left, Lanes128 right) => new(left._lanes & right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator |(Lanes128 left, Lanes128 right) => new(left._lanes | right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator ^(Lanes128 left, Lanes128 right) => new(left._lanes ^ right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator +(Lanes128 left, Lanes128 right) => new(left._lanes + right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator -(Lanes128 left, Lanes128 right) => new(left._lanes - right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator *(Lanes128 left, Lanes128 right) => new(left._lanes * right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator <<(Lanes128 lanes, int shift) => new(lanes._lanes << shift);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator >>>(Lanes128 lanes, int shift) => new(lanes._lanes >>> shift);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Repeat(uint value) => new(Vector128.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Load(uint* values) => new(Vector128.Load(values));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 LoadUpTo(uint* values, int first, int count)
    {
        // There is no masked load, and a branch on the count would be mispredicted.
        uint* last = values + count - 1;
        int past = first - count + 1;
        return new(Vector128.Create(At(last, past), At(last, past + 1), At(last, past + 2), At(last, past + 3)));

        [MethodImpl(AggressiveInlining)]
        static uint At(uint* last, int past) => last[past & (past >> 31)];
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Evens(Lanes128 first, Lanes128 second) =>
        new(Vector128.Narrow(first._lanes.AsUInt64(), second._lanes.AsUInt64()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Odds(Lanes128 first, Lanes128 second) =>
        new(Vector128.Narrow(first._lanes.AsUInt64() >> 32, second._lanes.AsUInt64() >> 32));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 AndNot(Lanes128 left, Lanes128 right) => new(Vector128.AndNot(left._lanes, right._lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Equal(Lanes128 left, Lanes128 right) => new(Vector128.Equals(left._lanes, right._lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Less(Lanes128 left, Lanes128 right) =>
        new(Vector128.LessThan(left._lanes.AsInt32(), right._lanes.AsInt32()).AsUInt32());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 DecrementHalves(Lanes128 lanes) =>
        new((lanes._lanes.AsUInt16() + Vector128<ushort>.AllBitsSet).AsUInt32());

    [MethodImpl(AggressiveInlining)]
    public static nint Compress(Lanes128 values, Lanes128 keep, uint* destination)
    {
        uint subset = keep.TopBits;
        Vector128.ShuffleNative(values._lanes.AsByte(), Subsets.ShuffleOfFour(subset)).Store((byte*)destination);
        return BitOperations.PopCount(subset);
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Repeats(Lanes128 lanes) => Equal(lanes, lanes.Next()) | Equal(lanes, lanes.Opposite());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Among(Lanes128 left, Lanes128 right) =>
        Equal(left, right) | Equal(left, right.Next()) | Equal(left, right.Opposite()) | Equal(left, right.Opposite().Next());

    [MethodImpl(AggressiveInlining)]
    public void Store(uint* destination) => _lanes.Store(destination);

    [MethodImpl(AggressiveInlining)]
    private Lanes128 Next() => new(Vector128.Shuffle(_lanes, Vector128.Create(1u, 2, 3, 0)));

    [MethodImpl(AggressiveInlining)]
    private Lanes128 Opposite() => new(Vector128.Shuffle(_lanes, Vector128.Create(2u, 3, 0, 1)));
}
