using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Multipliers;

/// <summary>GF(2^16) without GFNI. Each of a symbol's four nibbles adds one lookup to each byte of the product.</summary>
internal readonly unsafe struct Nibbles16<TVector> : IMultiplier<Nibbles16<TVector>, TVector>
    where TVector : unmanaged, IBlockVector<TVector>
{
    private const int EntryBytes = 128;

    // What nibble i adds to the low and to the high byte.
    private readonly TVector _low0, _low1, _low2, _low3, _high0, _high1, _high2, _high3;

    [MethodImpl(AggressiveInlining)]
    private Nibbles16(byte* table, uint factor)
    {
        for (int digit = 0; digit < 2; digit++)
        {
            byte* entry = FactorTable.DigitEntry(table, factor, digit, EntryBytes);
            _low0 ^= TVector.RepeatBlock(entry);
            _low1 ^= TVector.RepeatBlock(entry + 16);
            _low2 ^= TVector.RepeatBlock(entry + 32);
            _low3 ^= TVector.RepeatBlock(entry + 48);
            _high0 ^= TVector.RepeatBlock(entry + 64);
            _high1 ^= TVector.RepeatBlock(entry + 80);
            _high2 ^= TVector.RepeatBlock(entry + 96);
            _high3 ^= TVector.RepeatBlock(entry + 112);
        }
    }

    public static FactorTable Tabulate(GaloisField field) => FactorTable.ByDigit(field, EntryBytes, (factor, entry) =>
    {
        for (int i = 0; i < 8; i++)
            FactorTable.WriteNibbleProducts(field, factor, fromNibble: i % 4, toByte: i / 4, entry[(16 * i)..]);
    });

    [MethodImpl(AggressiveInlining)]
    public static Nibbles16<TVector> For(byte* table, uint factor) => new(table, factor);

    [MethodImpl(AggressiveInlining)]
    public TVector Add(TVector left, TVector right) => left ^ right;

    // Each index has a 16-bit word to itself. The other byte of the word looks up entry 0, which is 0.
    [MethodImpl(AggressiveInlining)]
    public TVector Multiply(TVector value)
    {
        TVector nibble = TVector.Repeat(0x000F_000F_000F_000F);
        TVector n0 = value & nibble, n1 = (value >>> 4) & nibble, n2 = (value >>> 8) & nibble, n3 = (value >>> 12) & nibble;
        TVector low = TVector.Lookup(_low0, n0) ^ TVector.Lookup(_low1, n1)
            ^ TVector.Lookup(_low2, n2) ^ TVector.Lookup(_low3, n3);
        TVector high = TVector.Lookup(_high0, n0) ^ TVector.Lookup(_high1, n1)
            ^ TVector.Lookup(_high2, n2) ^ TVector.Lookup(_high3, n3);
        return low ^ (high << 8);
    }

    [MethodImpl(AggressiveInlining)]
    public TVector MultiplyAdd(TVector value, ref byte row, nuint start) => TVector.XorLoad(Multiply(value), ref row, start);
}
