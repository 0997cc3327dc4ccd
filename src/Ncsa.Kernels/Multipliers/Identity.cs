using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Multipliers;

/// <summary>GF(2), whose only factor besides 0 is 1.</summary>
internal readonly unsafe struct Identity<TVector> : IMultiplier<Identity<TVector>, TVector>
    where TVector : unmanaged, IVector<TVector>
{
    public static FactorTable Tabulate(GaloisField field) => new(0);

    [MethodImpl(AggressiveInlining)]
    public static Identity<TVector> For(byte* table, uint factor) => default;

    [MethodImpl(AggressiveInlining)]
    public TVector Add(TVector left, TVector right) => left ^ right;

    [MethodImpl(AggressiveInlining)]
    public TVector Multiply(TVector value) => value;

    [MethodImpl(AggressiveInlining)]
    public TVector MultiplyAdd(TVector value, ref byte row, nuint start) => TVector.XorLoad(Multiply(value), ref row, start);
}
