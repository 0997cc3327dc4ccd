using System.Numerics;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Ncsa.Kernels.Lanes;

/// <summary>
/// Sixteen lanes, for AVX-512. Elsewhere they run slowly in software, so that any processor can test the loops at this width.
/// </summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes512(Vector512<uint> lanes) : ILanes<Lanes512>
{
    private readonly Vector512<uint> _lanes = lanes;

    public static int Count => 16;

    public static Lanes512 Indices
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Vector512.Create(0u, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
    }

    public static Lanes512 Powers
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Vector512.Create(1u, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768));
    }

    public uint TopBits
    {
        [MethodImpl(AggressiveInlining)]
        get => (uint)_lanes.ExtractMostSignificantBits();
    }

    public ulong LowBitsOfBytes
    {
        [MethodImpl(AggressiveInlining)]
        get => (_lanes << 7).AsByte().ExtractMostSignificantBits();
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator &(Lanes512 left, Lanes512 right) => new(left._lanes & right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator |(Lanes512 left, Lanes512 right) => new(left._lanes | right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator ^(Lanes512 left, Lanes512 right) => new(left._lanes ^ right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator +(Lanes512 left, Lanes512 right) => new(left._lanes + right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator -(Lanes512 left, Lanes512 right) => new(left._lanes - right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator *(Lanes512 left, Lanes512 right) => new(left._lanes * right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator <<(Lanes512 lanes, int shift) => new(lanes._lanes << shift);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator >>>(Lanes512 lanes, int shift) => new(lanes._lanes >>> shift);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Repeat(uint value) => new(Vector512.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Load(uint* values) => new(Vector512.Load(values));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 LoadUpTo(uint* values, int first, int count)
    {
        if (Avx512F.IsSupported)
            return new(Avx512F.MaskLoad(values + first, Mask.First<Lanes512>(count - first)._lanes, default));

        Vector512<uint> loaded = default;
        for (int lane = 0; lane < Math.Min(Count, count - first); lane++)
            loaded = loaded.WithElement(lane, values[first + lane]);
        return new(loaded);
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Evens(Lanes512 first, Lanes512 second) =>
        new(Vector512.Narrow(first._lanes.AsUInt64(), second._lanes.AsUInt64()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Odds(Lanes512 first, Lanes512 second) =>
        new(Vector512.Narrow(first._lanes.AsUInt64() >> 32, second._lanes.AsUInt64() >> 32));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 AndNot(Lanes512 left, Lanes512 right) => new(Vector512.AndNot(left._lanes, right._lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Equal(Lanes512 left, Lanes512 right) => new(Vector512.Equals(left._lanes, right._lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Less(Lanes512 left, Lanes512 right) =>
        new(Vector512.LessThan(left._lanes.AsInt32(), right._lanes.AsInt32()).AsUInt32());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 DecrementHalves(Lanes512 lanes) =>
        new((lanes._lanes.AsUInt16() + Vector512<ushort>.AllBitsSet).AsUInt32());

    [MethodImpl(AggressiveInlining)]
    public static nint Compress(Lanes512 values, Lanes512 keep, uint* destination)
    {
        if (Avx512F.IsSupported)
        {
            Avx512F.Compress(values._lanes, keep._lanes, values._lanes).Store(destination);
            return BitOperations.PopCount(keep._lanes.ExtractMostSignificantBits());
        }

        nint count = 0;
        values.Store(destination);
        for (uint rest = keep.TopBits; rest != 0; rest &= rest - 1)
            destination[count++] = values._lanes[BitOperations.TrailingZeroCount(rest)];
        return count;
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Repeats(Lanes512 lanes)
    {
        if (Avx512CD.IsSupported)
            return new(Vector512.GreaterThan(Avx512CD.DetectConflicts(lanes._lanes), default));

        Lanes512 repeats = default;
        for (int lane = 1; lane < Count; lane++)
            repeats |= Equal(lanes, Repeat(lanes._lanes[lane])) & Mask.First<Lanes512>(lane);
        return repeats;
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Among(Lanes512 left, Lanes512 right)
    {
        Lanes512 found = default;
        for (int lane = 0; lane < Count; lane++)
            found |= Equal(left, Repeat(right._lanes[lane]));
        return found;
    }

    [MethodImpl(AggressiveInlining)]
    public void Store(uint* destination) => _lanes.Store(destination);
}
