using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Multipliers;

/// <summary>
/// GF(2^32) with GFNI. A factor is a 4 × 4 grid of bit matrices. Eight symbols are sorted so that lane i holds byte i of each,
/// and matrix vector k takes byte i XOR k of a symbol to byte i of its product.
/// </summary>
internal readonly unsafe struct Affine32<TVector> : IMultiplier<Affine32<TVector>, TVector>
    where TVector : unmanaged, IPairVector<TVector>
{
    private const int EntryBytes = 128;

    private readonly TVector _matrices0, _matrices1, _matrices2, _matrices3, _transpose;

    [MethodImpl(AggressiveInlining)]
    private Affine32(byte* table, uint factor)
    {
        for (int digit = 0; digit < 4; digit++)
        {
            byte* entry = FactorTable.DigitEntry(table, factor, digit, EntryBytes);
            _matrices0 ^= TVector.RepeatPair(entry);
            _matrices1 ^= TVector.RepeatPair(entry + 32);
            _matrices2 ^= TVector.RepeatPair(entry + 64);
            _matrices3 ^= TVector.RepeatPair(entry + 96);
        }
        _transpose = TVector.RepeatBlock(0x0D09_0501_0C08_0400, 0x0F0B_0703_0E0A_0602);
    }

    public static FactorTable Tabulate(GaloisField field) => FactorTable.ByDigit(field, EntryBytes, (factor, entry) =>
    {
        for (int flip = 0; flip < 4; flip++)
        {
            for (int lane = 0; lane < 4; lane++)
                FactorTable.WriteMatrix(field, factor, fromByte: lane ^ flip, toByte: lane, entry[((32 * flip) + (8 * lane))..]);
        }
    });

    [MethodImpl(AggressiveInlining)]
    public static Affine32<TVector> For(byte* table, uint factor) => new(table, factor);

    [MethodImpl(AggressiveInlining)]
    public TVector Add(TVector left, TVector right) => left ^ right;

    [MethodImpl(AggressiveInlining)]
    public TVector Multiply(TVector value)
    {
        TVector sorted = TVector.InterleaveWords(TVector.Lookup(value, _transpose));
        TVector product = TVector.Transform(sorted, _matrices0)
            ^ TVector.Transform(TVector.SwapLanes(sorted, 1), _matrices1)
            ^ TVector.Transform(TVector.SwapLanes(sorted, 2), _matrices2)
            ^ TVector.Transform(TVector.SwapLanes(sorted, 3), _matrices3);
        return TVector.Lookup(TVector.DeinterleaveWords(product), _transpose);
    }

    [MethodImpl(AggressiveInlining)]
    public TVector MultiplyAdd(TVector value, ref byte row, nuint start) => TVector.XorLoad(Multiply(value), ref row, start);
}
