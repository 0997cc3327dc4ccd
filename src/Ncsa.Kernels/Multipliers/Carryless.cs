using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Multipliers;

/// <summary>
/// GF(2^16) or GF(2^32) by carry-less multiplication, with Shoup's trick. For symbols of m bits and the modulus P, let
/// g = ⌊factor · x^m / P⌋. The quotient of symbol · factor by P is then exactly q = ⌊symbol · g / x^m⌋, and the product is
/// symbol · factor + q · P. The high halves of those two terms cancel, so that step takes a whole lane of symbols at once.
/// </summary>
internal readonly unsafe struct Carryless<TVector, TSymbol> : IMultiplier<Carryless<TVector, TSymbol>, TVector>
    where TVector : unmanaged, IVector<TVector>
    where TSymbol : unmanaged
{
    private readonly TVector _factor, _scaledFactor, _modulus;

    [MethodImpl(AggressiveInlining)]
    private Carryless(ulong* constants, uint factor)
    {
        _factor = TVector.Repeat(factor);
        _scaledFactor = TVector.MultiplyCarryless(_factor, TVector.Repeat(constants[0])) >>> (8 * sizeof(TSymbol));
        _modulus = TVector.Repeat(constants[1]);
    }

    public static FactorTable Tabulate(GaloisField field)
    {
        var table = new FactorTable(2 * sizeof(ulong));
        ((ulong*)table.Start)[0] = BinaryPolynomial.BarrettFactor((ulong)field.Polynomial);
        ((ulong*)table.Start)[1] = (ulong)field.Polynomial;
        return table;
    }

    [MethodImpl(AggressiveInlining)]
    public static Carryless<TVector, TSymbol> For(byte* table, uint factor) => new((ulong*)table, factor);

    [MethodImpl(AggressiveInlining)]
    public TVector Add(TVector left, TVector right) => left ^ right;

    [MethodImpl(AggressiveInlining)]
    public TVector Multiply(TVector value)
    {
        // Quotients need room, so even and odd symbols take turns.
        TVector even = TVector.Repeat(sizeof(TSymbol) == 2 ? 0x0000_FFFF_0000_FFFFUL : 0x0000_0000_FFFF_FFFFUL);
        TVector ofEven = TVector.MultiplyCarryless(value & even, _scaledFactor) >>> (8 * sizeof(TSymbol));
        TVector ofOdd = TVector.MultiplyCarryless((value >>> (8 * sizeof(TSymbol))) & even, _scaledFactor);
        TVector quotients = ofOdd ^ ((ofEven ^ ofOdd) & even);
        return TVector.MultiplyCarryless(value, _factor) ^ TVector.MultiplyCarryless(quotients, _modulus);
    }

    [MethodImpl(AggressiveInlining)]
    public TVector MultiplyAdd(TVector value, ref byte row, nuint start) => TVector.XorLoad(Multiply(value), ref row, start);
}
