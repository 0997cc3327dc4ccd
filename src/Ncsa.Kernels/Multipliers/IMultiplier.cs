using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Multipliers;

/// <summary>Multiplication by one factor, held in registers: one way to do one kind of field's arithmetic on a vector.</summary>
internal unsafe interface IMultiplier<TSelf, TVector>
    where TSelf : unmanaged, IMultiplier<TSelf, TVector>
    where TVector : unmanaged, IVector<TVector>
{
    /// <summary>Works out, once for a field, whatever makes <see cref="For"/> cheap.</summary>
    static abstract FactorTable Tabulate(GaloisField field);

    static abstract TSelf For(byte* table, uint factor);

    /// <summary>The field's addition, which does not depend on the factor.</summary>
    TVector Add(TVector left, TVector right);

    TVector Multiply(TVector value);

    /// <summary>The product plus the vector at an offset in a row.</summary>
    TVector MultiplyAdd(TVector value, ref byte row, nuint start);
}
