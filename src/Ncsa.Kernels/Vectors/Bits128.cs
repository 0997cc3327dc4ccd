using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using ArmAes = System.Runtime.Intrinsics.Arm.Aes;

namespace Ncsa.Kernels.Vectors;

/// <summary>An SSE or NEON register. A part is held as its first and last 8 bytes, which overlap.</summary>
internal readonly unsafe struct Bits128(Vector128<byte> bytes) : IBlockVector<Bits128>
{
    private readonly Vector128<byte> _bytes = bytes;

    public static nuint Size => 16;

    public Vector128<byte> Bytes => _bytes;

    [MethodImpl(AggressiveInlining)]
    public static Bits128 operator ^(Bits128 left, Bits128 right) => new(left._bytes ^ right._bytes);

    [MethodImpl(AggressiveInlining)]
    public static Bits128 operator &(Bits128 left, Bits128 right) => new(left._bytes & right._bytes);

    [MethodImpl(AggressiveInlining)]
    public static Bits128 operator <<(Bits128 value, int bits) => new((value._bytes.AsUInt64() << bits).AsByte());

    [MethodImpl(AggressiveInlining)]
    public static Bits128 operator >>>(Bits128 value, int bits) => new((value._bytes.AsUInt64() >>> bits).AsByte());

    [MethodImpl(AggressiveInlining)]
    public static Bits128 Repeat(ulong lane) => new(Vector128.Create(lane).AsByte());

    [MethodImpl(AggressiveInlining)]
    public static Bits128 RepeatBlock(byte* block) => Load(block);

    [MethodImpl(AggressiveInlining)]
    public static Bits128 RepeatBlock(ulong low, ulong high) => new(Vector128.Create(low, high).AsByte());

    [MethodImpl(AggressiveInlining)]
    public static Bits128 Load(byte* source) => new(Vector128.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static Bits128 XorLoad(Bits128 value, ref byte source, nuint start) =>
        new(value._bytes ^ Vector128.LoadUnsafe(ref source, start));

    [MethodImpl(AggressiveInlining)]
    public static Bits128 LoadPart(byte* source, nuint length) => new(length >= 8
        ? Vector128.Create(*(ulong*)source, *(ulong*)(source + length - 8)).AsByte()
        : Vector128.CreateScalar(Bits64.LoadPart(source, length).Word).AsByte());

    [MethodImpl(AggressiveInlining)]
    public static Bits128 Lookup(Bits128 table, Bits128 indexes) => new(Ssse3.IsSupported
        ? Ssse3.Shuffle(table._bytes, indexes._bytes)
        : AdvSimd.Arm64.VectorTableLookup(table._bytes, indexes._bytes));

    [MethodImpl(AggressiveInlining)]
    public static Bits128 Transform(Bits128 value, Bits128 matrices) =>
        new(Gfni.GaloisFieldAffineTransform(value._bytes, matrices._bytes, 0));

    [MethodImpl(AggressiveInlining)]
    public static Bits128 MultiplyCarryless(Bits128 value, Bits128 factor)
    {
        Vector128<ulong> a = value._bytes.AsUInt64(), b = factor._bytes.AsUInt64();
        if (Pclmulqdq.IsSupported)
            return new(Sse2.UnpackLow(Pclmulqdq.CarrylessMultiply(a, b, 0), Pclmulqdq.CarrylessMultiply(a, b, 1)).AsByte());
        Vector128<ulong> lower = ArmAes.PolynomialMultiplyWideningLower(a.GetLower(), b.GetLower());
        return new(AdvSimd.Arm64.ZipLow(lower, ArmAes.PolynomialMultiplyWideningUpper(a, b)).AsByte());
    }

    // Subtracting the modulus from too small a sum wraps it above the sum itself, so the smaller of the two is right.
    [MethodImpl(AggressiveInlining)]
    public static Bits128 AddModulo(Bits128 left, Bits128 right, Bits128 modulus) =>
        new(Vector128.Min(Vector128.AddSaturate(left._bytes, right._bytes), left._bytes + right._bytes - modulus._bytes));

    [MethodImpl(AggressiveInlining)]
    public void Store(byte* target) => _bytes.Store(target);

    [MethodImpl(AggressiveInlining)]
    public void StoreNonTemporal(byte* target) => _bytes.StoreAlignedNonTemporal(target);

    [MethodImpl(AggressiveInlining)]
    public void StorePart(byte* target, nuint length)
    {
        if (length >= 8)
        {
            *(ulong*)target = _bytes.AsUInt64().ToScalar();
            *(ulong*)(target + length - 8) = _bytes.AsUInt64().GetElement(1);
        }
        else
        {
            new Bits64(_bytes.AsUInt64().ToScalar()).StorePart(target, length);
        }
    }
}
