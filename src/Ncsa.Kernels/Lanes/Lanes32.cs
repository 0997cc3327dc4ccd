namespace Ncsa.Kernels.Lanes;

/// <summary>One lane, for the scalar kernel.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes32(uint lane) : ILanes<Lanes32>
{
    private readonly uint _lane = lane;

    public static int Count => 1;

    public static Lanes32 Indices => default;

    public static Lanes32 Powers => new(1);

    public uint TopBits => _lane >> 31;

    public ulong LowBitsOfBytes
    {
        [MethodImpl(AggressiveInlining)]
        get => ((_lane & 0x01010101) * 0x10204080) >> 28;
    }

    public static Lanes32 operator &(Lanes32 left, Lanes32 right) => new(left._lane & right._lane);

    public static Lanes32 operator |(Lanes32 left, Lanes32 right) => new(left._lane | right._lane);

    public static Lanes32 operator ^(Lanes32 left, Lanes32 right) => new(left._lane ^ right._lane);

    public static Lanes32 operator +(Lanes32 left, Lanes32 right) => new(left._lane + right._lane);

    public static Lanes32 operator -(Lanes32 left, Lanes32 right) => new(left._lane - right._lane);

    public static Lanes32 operator *(Lanes32 left, Lanes32 right) => new(left._lane * right._lane);

    public static Lanes32 operator <<(Lanes32 lanes, int shift) => new(lanes._lane << shift);

    public static Lanes32 operator >>>(Lanes32 lanes, int shift) => new(lanes._lane >>> shift);

    public static Lanes32 Repeat(uint value) => new(value);

    public static Lanes32 Load(uint* values) => new(*values);

    [MethodImpl(AggressiveInlining)]
    public static Lanes32 LoadUpTo(uint* values, int first, int count) => new(values[Math.Min(first, count - 1)]);

    public static Lanes32 Evens(Lanes32 first, Lanes32 second) => first;

    public static Lanes32 Odds(Lanes32 first, Lanes32 second) => second;

    [MethodImpl(AggressiveInlining)]
    public static Lanes32 AndNot(Lanes32 left, Lanes32 right) => new(left._lane & ~right._lane);

    [MethodImpl(AggressiveInlining)]
    public static Lanes32 Equal(Lanes32 left, Lanes32 right) => new(0 - Branchless.Bit(left._lane == right._lane));

    [MethodImpl(AggressiveInlining)]
    public static Lanes32 Less(Lanes32 left, Lanes32 right) => new(0 - Branchless.Bit((int)left._lane < (int)right._lane));

    [MethodImpl(AggressiveInlining)]
    public static Lanes32 DecrementHalves(Lanes32 lanes) =>
        new(((lanes._lane - 0x10000) & 0xFFFF0000) | (ushort)(lanes._lane - 1));

    [MethodImpl(AggressiveInlining)]
    public static nint Compress(Lanes32 values, Lanes32 keep, uint* destination)
    {
        *destination = values._lane;
        return (nint)keep.TopBits;
    }

    public static Lanes32 Repeats(Lanes32 lanes) => default;

    [MethodImpl(AggressiveInlining)]
    public static Lanes32 Among(Lanes32 left, Lanes32 right) => Equal(left, right);

    public void Store(uint* destination) => *destination = _lane;
}
