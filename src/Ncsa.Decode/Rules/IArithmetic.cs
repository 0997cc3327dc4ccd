using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Graph;
using Ncsa.Kernels;

namespace Ncsa.Decode.Rules;

/// <summary>
/// Arithmetic on single coefficients, as a type, so that the common fields get loops with no test of the field inside.
/// </summary>
internal unsafe interface IArithmetic<TSelf>
    where TSelf : struct, IArithmetic<TSelf>
{
    int SymbolBytes { get; }

    static abstract TSelf Of(GaloisField field);

    uint Read(byte* symbols, nint index);

    uint Add(uint a, uint b);

    uint Negate(uint a);

    uint Multiply(uint a, uint b);

    /// <summary>The inverse; zero gives zero.</summary>
    uint Inverse(uint a);
}

/// <summary>GF(4) to GF(256): addition is XOR, and the rest is looked up.</summary>
internal readonly unsafe struct ByteArithmetic(byte[] products, byte[] inverses) : IArithmetic<ByteArithmetic>
{
    public int SymbolBytes => 1;

    public static bool Serves(GaloisField field) => field.SymbolBytes == 1 && !field.IsOddPrime;

    public static ByteArithmetic Of(GaloisField field) => new(field.Products!, field.Inverses!);

    public uint Read(byte* symbols, nint index) => symbols[index];

    public uint Add(uint a, uint b) => a ^ b;

    public uint Negate(uint a) => a;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Multiply(uint a, uint b) => Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(products), (a << 8) + b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Inverse(uint a) => Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(inverses), a);
}

/// <summary>Any field larger than GF(2).</summary>
internal readonly unsafe struct FieldArithmetic(GaloisField of) : IArithmetic<FieldArithmetic>
{
    private readonly SymbolPacking _packing = new(of);

    public int SymbolBytes => of.SymbolBytes;

    public static FieldArithmetic Of(GaloisField field) => new(field);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Read(byte* symbols, nint index) => _packing.Get(symbols, (int)index);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Add(uint a, uint b) => of.AddUnchecked(a, b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Negate(uint a) => of.NegateUnchecked(a);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Multiply(uint a, uint b) => of.MultiplyUnchecked(a, b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Inverse(uint a) => of.InverseUnchecked(a);
}
