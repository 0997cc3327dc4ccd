using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Multipliers;

/// <summary>GF(4) to GF(256) with GFNI. Under any polynomial, multiplying a byte is one 8 × 8 bit matrix.</summary>
internal readonly unsafe struct Affine8<TVector>(TVector matrix) : IMultiplier<Affine8<TVector>, TVector>
    where TVector : unmanaged, IBlockVector<TVector>
{
    public static FactorTable Tabulate(GaloisField field) =>
        FactorTable.ByDigit(field, sizeof(ulong), (factor, entry) => FactorTable.WriteMatrix(field, factor, 0, 0, entry));

    [MethodImpl(AggressiveInlining)]
    public static Affine8<TVector> For(byte* table, uint factor) => new(TVector.Repeat(((ulong*)table)[factor]));

    [MethodImpl(AggressiveInlining)]
    public TVector Add(TVector left, TVector right) => left ^ right;

    [MethodImpl(AggressiveInlining)]
    public TVector Multiply(TVector value) => TVector.Transform(value, matrix);

    [MethodImpl(AggressiveInlining)]
    public TVector MultiplyAdd(TVector value, ref byte row, nuint start) => TVector.XorLoad(Multiply(value), ref row, start);
}
