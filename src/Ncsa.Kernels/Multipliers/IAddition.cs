using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Multipliers;

/// <summary>The addition of one-byte symbols, which is all that tells a prime field's lookups from those of GF(2^m).</summary>
internal interface IAddition
{
    static abstract TVector Add<TVector>(TVector left, TVector right, TVector order)
        where TVector : unmanaged, IVector<TVector>;
}

internal readonly struct XorAddition : IAddition
{
    [MethodImpl(AggressiveInlining)]
    public static TVector Add<TVector>(TVector left, TVector right, TVector order)
        where TVector : unmanaged, IVector<TVector> => left ^ right;
}

internal readonly struct ModularAddition : IAddition
{
    [MethodImpl(AggressiveInlining)]
    public static TVector Add<TVector>(TVector left, TVector right, TVector order)
        where TVector : unmanaged, IVector<TVector> => TVector.AddModulo(left, right, order);
}
