namespace Ncsa.Kernels.Vectors;

/// <summary>An integer register, for the scalar kernel. A part is held as two pieces of 4 or 2 bytes, which overlap.</summary>
internal readonly unsafe struct Bits64(ulong word) : IVector<Bits64>
{
    public readonly ulong Word = word;

    private const ulong EvenBytes = 0x00FF_00FF_00FF_00FF;

    public static nuint Size => 8;

    [MethodImpl(AggressiveInlining)]
    public static Bits64 operator ^(Bits64 left, Bits64 right) => new(left.Word ^ right.Word);

    [MethodImpl(AggressiveInlining)]
    public static Bits64 operator &(Bits64 left, Bits64 right) => new(left.Word & right.Word);

    [MethodImpl(AggressiveInlining)]
    public static Bits64 operator <<(Bits64 value, int bits) => new(value.Word << bits);

    [MethodImpl(AggressiveInlining)]
    public static Bits64 operator >>>(Bits64 value, int bits) => new(value.Word >>> bits);

    [MethodImpl(AggressiveInlining)]
    public static Bits64 Repeat(ulong lane) => new(lane);

    [MethodImpl(AggressiveInlining)]
    public static Bits64 Load(byte* source) => new(*(ulong*)source);

    [MethodImpl(AggressiveInlining)]
    public static Bits64 XorLoad(Bits64 value, ref byte source, nuint start) =>
        new(value.Word ^ Unsafe.ReadUnaligned<ulong>(ref Unsafe.Add(ref source, start)));

    [MethodImpl(AggressiveInlining)]
    public static Bits64 LoadPart(byte* source, nuint length) => new(length switch
    {
        >= 4 => *(uint*)source | ((ulong)*(uint*)(source + length - 4) << 32),
        >= 2 => *(ushort*)source | ((ulong)*(ushort*)(source + length - 2) << 32),
        1 => *source,
        _ => 0,
    });

    [MethodImpl(AggressiveInlining)]
    public static Bits64 MultiplyCarryless(Bits64 value, Bits64 factor) =>
        new(BinaryPolynomial.MultiplyPortable(value.Word, factor.Word));

    [MethodImpl(AggressiveInlining)]
    public static Bits64 AddModulo(Bits64 left, Bits64 right, Bits64 modulus) => new(
        AddEvenBytes(left.Word, right.Word, modulus.Word) | (AddEvenBytes(left.Word >> 8, right.Word >> 8, modulus.Word) << 8));

    [MethodImpl(AggressiveInlining)]
    public void Store(byte* target) => *(ulong*)target = Word;

    [MethodImpl(AggressiveInlining)]
    public void StoreNonTemporal(byte* target) => Store(target);

    [MethodImpl(AggressiveInlining)]
    public void StorePart(byte* target, nuint length)
    {
        if (length >= 4)
        {
            *(uint*)target = (uint)Word;
            *(uint*)(target + length - 4) = (uint)(Word >> 32);
        }
        else if (length >= 2)
        {
            *(ushort*)target = (ushort)Word;
            *(ushort*)(target + length - 2) = (ushort)(Word >> 32);
        }
        else if (length == 1)
        {
            *target = (byte)Word;
        }
    }

    // Each sum has 16 bits of room. The top one, set beforehand, survives subtracting the modulus if the sum reaches it.
    [MethodImpl(AggressiveInlining)]
    private static ulong AddEvenBytes(ulong left, ulong right, ulong modulus)
    {
        const ulong TopBits = 0x8000_8000_8000_8000;
        ulong sums = (left & EvenBytes) + (right & EvenBytes);
        ulong reached = (((sums | TopBits) - (modulus & EvenBytes)) & TopBits) >> 15;
        return (sums - (reached * (byte)modulus)) & EvenBytes;
    }
}
