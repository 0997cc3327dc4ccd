using System.Runtime.Intrinsics.X86;
using Ncsa.Kernels.Multipliers;
using Ncsa.Kernels.Vectors;
using ArmAes = System.Runtime.Intrinsics.Arm.Aes;

namespace Ncsa.Kernels.Engines;

/// <summary>Chooses the vector width and the multiplier for a field on a kernel.</summary>
internal static class EngineFactory
{
    // A kernel is usable, so the IsSupported tests here hold. They let an ahead-of-time compiler drop the widths it cannot use.
    public static RowEngine Create(GaloisField field, Kernel kernel) => kernel.VectorBytes switch
    {
        64 when Avx512BW.IsSupported => Wide<Bits512>(field, kernel.UsesGfni, Pclmulqdq.V512.IsSupported),
        32 when Avx2.IsSupported => Wide<Bits256>(field, kernel.UsesGfni, Pclmulqdq.V256.IsSupported),
        16 => field.SymbolBytes == 4 ? Carryless128(field) : UpTo16Bits<Bits128>(field, kernel.UsesGfni),
        _ => Scalar(field),
    };

    private static RowEngine Wide<TVector>(GaloisField field, bool gfni, bool carryless)
        where TVector : unmanaged, IPairVector<TVector> => field.SymbolBytes switch
        {
            < 4 => UpTo16Bits<TVector>(field, gfni),
            _ when gfni => new VectorEngine<TVector, Affine32<TVector>>(field),
            _ when carryless => new VectorEngine<TVector, Carryless<TVector, uint>>(field),
            _ => Carryless128(field),
        };

    private static RowEngine UpTo16Bits<TVector>(GaloisField field, bool gfni)
        where TVector : unmanaged, IBlockVector<TVector> => field switch
        {
            { Order: 2 } => new VectorEngine<TVector, Identity<TVector>>(field),
            { IsOddPrime: true } => new VectorEngine<TVector, Nibbles8<TVector, ModularAddition>>(field),
            { SymbolBytes: 1 } when gfni => new VectorEngine<TVector, Affine8<TVector>>(field),
            { SymbolBytes: 1 } => new VectorEngine<TVector, Nibbles8<TVector, XorAddition>>(field),
            _ when gfni => new VectorEngine<TVector, Affine16<TVector>>(field),
            _ => new VectorEngine<TVector, Nibbles16<TVector>>(field),
        };

    private static RowEngine Carryless128(GaloisField field) =>
        Pclmulqdq.IsSupported || ArmAes.IsSupported ? new VectorEngine<Bits128, Carryless<Bits128, uint>>(field) : Scalar(field);

    private static RowEngine Scalar(GaloisField field) => field switch
    {
        { Order: 2 } => new VectorEngine<Bits64, Identity<Bits64>>(field),
        { IsOddPrime: true } => new VectorEngine<Bits64, Products8<ModularAddition>>(field),
        { SymbolBytes: 1 } => new VectorEngine<Bits64, Products8<XorAddition>>(field),
        { SymbolBytes: 2 } => new VectorEngine<Bits64, Carryless<Bits64, ushort>>(field),
        _ => new VectorEngine<Bits64, Carryless<Bits64, uint>>(field),
    };
}
