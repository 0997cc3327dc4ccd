using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Ncsa.Kernels.Vectors;

/// <summary>An AVX-512 register. Parts are loaded and stored under a mask.</summary>
internal readonly unsafe struct Bits512(Vector512<byte> bytes) : IPairVector<Bits512>
{
    private readonly Vector512<byte> _bytes = bytes;

    public static nuint Size => 64;

    [MethodImpl(AggressiveInlining)]
    public static Bits512 operator ^(Bits512 left, Bits512 right) => new(left._bytes ^ right._bytes);

    [MethodImpl(AggressiveInlining)]
    public static Bits512 operator &(Bits512 left, Bits512 right) => new(left._bytes & right._bytes);

    [MethodImpl(AggressiveInlining)]
    public static Bits512 operator <<(Bits512 value, int bits) => new((value._bytes.AsUInt64() << bits).AsByte());

    [MethodImpl(AggressiveInlining)]
    public static Bits512 operator >>>(Bits512 value, int bits) => new((value._bytes.AsUInt64() >>> bits).AsByte());

    [MethodImpl(AggressiveInlining)]
    public static Bits512 Repeat(ulong lane) => new(Vector512.Create(lane).AsByte());

    [MethodImpl(AggressiveInlining)]
    public static Bits512 RepeatBlock(byte* block) => new(Avx512F.BroadcastVector128ToVector512((uint*)block).AsByte());

    [MethodImpl(AggressiveInlining)]
    public static Bits512 RepeatBlock(ulong low, ulong high) =>
        new(Vector512.Create(low, high, low, high, low, high, low, high).AsByte());

    // Not the ulong overload: .NET 10.0.12 encodes its short displacements at twice their value.
    // RowEngineTests.Every_table_entry_is_right guards this, over GF(2^32) on avx512-gfni.
    [MethodImpl(AggressiveInlining)]
    public static Bits512 RepeatPair(byte* pair) => new(Avx512DQ.BroadcastVector256ToVector512((uint*)pair).AsByte());

    [MethodImpl(AggressiveInlining)]
    public static Bits512 Load(byte* source) => new(Vector512.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static Bits512 XorLoad(Bits512 value, ref byte source, nuint start) =>
        new(value._bytes ^ Vector512.LoadUnsafe(ref source, start));

    [MethodImpl(AggressiveInlining)]
    public static Bits512 LoadPart(byte* source, nuint length) => new(Avx512BW.MaskLoad(source, Mask(length), default));

    [MethodImpl(AggressiveInlining)]
    public static Bits512 Lookup(Bits512 table, Bits512 indexes) => new(Avx512BW.Shuffle(table._bytes, indexes._bytes));

    [MethodImpl(AggressiveInlining)]
    public static Bits512 InterleaveWords(Bits512 value) => new(Avx512F.PermuteVar16x32(
        value._bytes.AsInt32(), Vector512.Create(0, 4, 1, 5, 2, 6, 3, 7, 8, 12, 9, 13, 10, 14, 11, 15)).AsByte());

    [MethodImpl(AggressiveInlining)]
    public static Bits512 DeinterleaveWords(Bits512 value) => new(Avx512F.PermuteVar16x32(
        value._bytes.AsInt32(), Vector512.Create(0, 2, 4, 6, 1, 3, 5, 7, 8, 10, 12, 14, 9, 11, 13, 15)).AsByte());

    [MethodImpl(AggressiveInlining)]
    public static Bits512 SwapLanes(Bits512 value, int flip) => new(flip switch
    {
        1 => Avx512F.Shuffle(value._bytes.AsUInt32(), 0b01_00_11_10).AsByte(),
        2 => Avx512F.Permute4x64(value._bytes.AsUInt64(), 0b01_00_11_10).AsByte(),
        _ => Avx512F.Permute4x64(value._bytes.AsUInt64(), 0b00_01_10_11).AsByte(),
    });

    [MethodImpl(AggressiveInlining)]
    public static Bits512 Transform(Bits512 value, Bits512 matrices) =>
        new(Gfni.V512.GaloisFieldAffineTransform(value._bytes, matrices._bytes, 0));

    [MethodImpl(AggressiveInlining)]
    public static Bits512 MultiplyCarryless(Bits512 value, Bits512 factor) => new(Avx512F.UnpackLow(
        Pclmulqdq.V512.CarrylessMultiply(value._bytes.AsUInt64(), factor._bytes.AsUInt64(), 0),
        Pclmulqdq.V512.CarrylessMultiply(value._bytes.AsUInt64(), factor._bytes.AsUInt64(), 1)).AsByte());

    [MethodImpl(AggressiveInlining)]
    public static Bits512 AddModulo(Bits512 left, Bits512 right, Bits512 modulus) =>
        new(Vector512.Min(Vector512.AddSaturate(left._bytes, right._bytes), left._bytes + right._bytes - modulus._bytes));

    [MethodImpl(AggressiveInlining)]
    public void Store(byte* target) => _bytes.Store(target);

    [MethodImpl(AggressiveInlining)]
    public void StoreNonTemporal(byte* target) => _bytes.StoreAlignedNonTemporal(target);

    [MethodImpl(AggressiveInlining)]
    public void StorePart(byte* target, nuint length) => Avx512BW.MaskStore(target, Mask(length), _bytes);

    [MethodImpl(AggressiveInlining)]
    private static Vector512<byte> Mask(nuint length) =>
        Vector512.LessThan(Vector512<byte>.Indices, Vector512.Create((byte)length));
}
