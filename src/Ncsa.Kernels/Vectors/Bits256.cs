using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Ncsa.Kernels.Vectors;

/// <summary>An AVX2 register. A part is held as its first and last 16 bytes, which overlap.</summary>
internal readonly unsafe struct Bits256(Vector256<byte> bytes) : IPairVector<Bits256>
{
    private readonly Vector256<byte> _bytes = bytes;

    public static nuint Size => 32;

    [MethodImpl(AggressiveInlining)]
    public static Bits256 operator ^(Bits256 left, Bits256 right) => new(left._bytes ^ right._bytes);

    [MethodImpl(AggressiveInlining)]
    public static Bits256 operator &(Bits256 left, Bits256 right) => new(left._bytes & right._bytes);

    [MethodImpl(AggressiveInlining)]
    public static Bits256 operator <<(Bits256 value, int bits) => new((value._bytes.AsUInt64() << bits).AsByte());

    [MethodImpl(AggressiveInlining)]
    public static Bits256 operator >>>(Bits256 value, int bits) => new((value._bytes.AsUInt64() >>> bits).AsByte());

    [MethodImpl(AggressiveInlining)]
    public static Bits256 Repeat(ulong lane) => new(Vector256.Create(lane).AsByte());

    [MethodImpl(AggressiveInlining)]
    public static Bits256 RepeatBlock(byte* block) => new(Avx2.BroadcastVector128ToVector256(block));

    [MethodImpl(AggressiveInlining)]
    public static Bits256 RepeatBlock(ulong low, ulong high) => new(Vector256.Create(low, high, low, high).AsByte());

    [MethodImpl(AggressiveInlining)]
    public static Bits256 RepeatPair(byte* pair) => Load(pair);

    [MethodImpl(AggressiveInlining)]
    public static Bits256 Load(byte* source) => new(Vector256.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static Bits256 XorLoad(Bits256 value, ref byte source, nuint start) =>
        new(value._bytes ^ Vector256.LoadUnsafe(ref source, start));

    [MethodImpl(AggressiveInlining)]
    public static Bits256 LoadPart(byte* source, nuint length) => new(length >= 16
        ? Vector256.Create(Vector128.Load(source), Vector128.Load(source + length - 16))
        : Bits128.LoadPart(source, length).Bytes.ToVector256Unsafe());

    [MethodImpl(AggressiveInlining)]
    public static Bits256 Lookup(Bits256 table, Bits256 indexes) => new(Avx2.Shuffle(table._bytes, indexes._bytes));

    [MethodImpl(AggressiveInlining)]
    public static Bits256 InterleaveWords(Bits256 value) => new(Avx2.PermuteVar8x32(
        value._bytes.AsInt32(), Vector256.Create(0, 4, 1, 5, 2, 6, 3, 7)).AsByte());

    [MethodImpl(AggressiveInlining)]
    public static Bits256 DeinterleaveWords(Bits256 value) => new(Avx2.PermuteVar8x32(
        value._bytes.AsInt32(), Vector256.Create(0, 2, 4, 6, 1, 3, 5, 7)).AsByte());

    [MethodImpl(AggressiveInlining)]
    public static Bits256 SwapLanes(Bits256 value, int flip) => new(flip switch
    {
        1 => Avx2.Shuffle(value._bytes.AsUInt32(), 0b01_00_11_10).AsByte(),
        2 => Avx2.Permute4x64(value._bytes.AsUInt64(), 0b01_00_11_10).AsByte(),
        _ => Avx2.Permute4x64(value._bytes.AsUInt64(), 0b00_01_10_11).AsByte(),
    });

    [MethodImpl(AggressiveInlining)]
    public static Bits256 Transform(Bits256 value, Bits256 matrices) =>
        new(Gfni.V256.GaloisFieldAffineTransform(value._bytes, matrices._bytes, 0));

    [MethodImpl(AggressiveInlining)]
    public static Bits256 MultiplyCarryless(Bits256 value, Bits256 factor) => new(Avx2.UnpackLow(
        Pclmulqdq.V256.CarrylessMultiply(value._bytes.AsUInt64(), factor._bytes.AsUInt64(), 0),
        Pclmulqdq.V256.CarrylessMultiply(value._bytes.AsUInt64(), factor._bytes.AsUInt64(), 1)).AsByte());

    [MethodImpl(AggressiveInlining)]
    public static Bits256 AddModulo(Bits256 left, Bits256 right, Bits256 modulus) =>
        new(Vector256.Min(Vector256.AddSaturate(left._bytes, right._bytes), left._bytes + right._bytes - modulus._bytes));

    [MethodImpl(AggressiveInlining)]
    public void Store(byte* target) => _bytes.Store(target);

    [MethodImpl(AggressiveInlining)]
    public void StoreNonTemporal(byte* target) => _bytes.StoreAlignedNonTemporal(target);

    [MethodImpl(AggressiveInlining)]
    public void StorePart(byte* target, nuint length)
    {
        if (length >= 16)
        {
            _bytes.GetLower().Store(target);
            _bytes.GetUpper().Store(target + length - 16);
        }
        else
        {
            new Bits128(_bytes.GetLower()).StorePart(target, length);
        }
    }
}
