using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Multipliers;

/// <summary>
/// GF(2^16) with GFNI. A factor is a 2 × 2 grid of bit matrices. GFNI takes one matrix for each 64-bit lane, so each block is
/// sorted into a lane of low bytes and a lane of high bytes, once in each order, and interleaved again afterwards.
/// </summary>
internal readonly unsafe struct Affine16<TVector> : IMultiplier<Affine16<TVector>, TVector>
    where TVector : unmanaged, IBlockVector<TVector>
{
    private const int EntryBytes = 32;
    private const ulong EvenBytes = 0x0E0C_0A08_0604_0200, OddBytes = 0x0F0D_0B09_0705_0301;

    private readonly TVector _straight, _crossed;
    private readonly TVector _lowFirst, _highFirst, _interleave;

    [MethodImpl(AggressiveInlining)]
    private Affine16(byte* lowDigit, byte* highDigit)
    {
        _straight = TVector.RepeatBlock(lowDigit) ^ TVector.RepeatBlock(highDigit);
        _crossed = TVector.RepeatBlock(lowDigit + 16) ^ TVector.RepeatBlock(highDigit + 16);
        _lowFirst = TVector.RepeatBlock(EvenBytes, OddBytes);
        _highFirst = TVector.RepeatBlock(OddBytes, EvenBytes);
        _interleave = TVector.RepeatBlock(0x0B03_0A02_0901_0800, 0x0F07_0E06_0D05_0C04);
    }

    public static FactorTable Tabulate(GaloisField field) => FactorTable.ByDigit(field, EntryBytes, (factor, entry) =>
    {
        FactorTable.WriteMatrix(field, factor, fromByte: 0, toByte: 0, entry);
        FactorTable.WriteMatrix(field, factor, fromByte: 1, toByte: 1, entry[8..]);
        FactorTable.WriteMatrix(field, factor, fromByte: 1, toByte: 0, entry[16..]);
        FactorTable.WriteMatrix(field, factor, fromByte: 0, toByte: 1, entry[24..]);
    });

    [MethodImpl(AggressiveInlining)]
    public static Affine16<TVector> For(byte* table, uint factor) =>
        new(FactorTable.DigitEntry(table, factor, 0, EntryBytes), FactorTable.DigitEntry(table, factor, 1, EntryBytes));

    [MethodImpl(AggressiveInlining)]
    public TVector Add(TVector left, TVector right) => left ^ right;

    [MethodImpl(AggressiveInlining)]
    public TVector Multiply(TVector value) => TVector.Lookup(
        TVector.Transform(TVector.Lookup(value, _lowFirst), _straight)
            ^ TVector.Transform(TVector.Lookup(value, _highFirst), _crossed),
        _interleave);

    [MethodImpl(AggressiveInlining)]
    public TVector MultiplyAdd(TVector value, ref byte row, nuint start) => TVector.XorLoad(Multiply(value), ref row, start);
}
