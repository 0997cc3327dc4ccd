using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.InteropServices;

namespace Ncsa.Kernels;

/// <summary>A finite field, GF(2^m) or GF(p), with its arithmetic on single elements. It is immutable and thread-safe.</summary>
/// <remarks>
/// An element is a number below <see cref="Order"/>; in GF(2^m), bit i is the coefficient of x^i. In a row, symbols of GF(2),
/// GF(4) and GF(16) are packed into bytes, those of GF(2^16) and GF(2^32) are little-endian words, and all others take a byte.
/// </remarks>
public sealed partial class GaloisField : IEquatable<GaloisField>
{
    // Fields of up to 256 elements look everything up. The product of a and b is at a * 256 + b.
    private readonly byte[]? _products;
    private readonly byte[]? _inverses;
    private readonly uint _prime;

    private GaloisField(long order, long polynomial)
    {
        Order = order;
        Polynomial = polynomial;
        _prime = order % 2 == 1 ? (uint)order : 0;
        SymbolBits = BitOperations.Log2((ulong)order - 1) + 1;
        SymbolBytes = (SymbolBits + 7) / 8;
        if (polynomial != 0)
        {
            Reduction = (uint)(polynomial ^ order);
            BarrettFactor = (uint)(BinaryPolynomial.BarrettFactor((ulong)polynomial) ^ (ulong)order);
        }
        if (SymbolBytes == 1)
            (_products, _inverses) = Tabulate();
    }

    /// <summary>The number of elements, q.</summary>
    public long Order { get; }

    /// <summary>The irreducible polynomial with its leading term, or 0 for GF(2) and the other fields of prime order.</summary>
    public long Polynomial { get; }

    /// <summary>Whether the order is an odd prime. In every other field, addition is XOR.</summary>
    public bool IsOddPrime => _prime != 0;

    /// <summary>1, 2 or 4. The length of a row is a multiple of it.</summary>
    public int SymbolBytes { get; }

    /// <summary>The bits that the largest element needs: m in GF(2^m).</summary>
    internal int SymbolBits { get; }

    /// <summary>Whether symbols fill their bytes, so that any bytes are a valid row.</summary>
    internal bool FillsBytes => !IsOddPrime && BitOperations.IsPow2(SymbolBits);

    /// <summary>The polynomial without its leading term, which is what x^m equals.</summary>
    internal uint Reduction { get; }

    /// <summary>The quotient of x^(2m) by the polynomial, without its leading term.</summary>
    internal uint BarrettFactor { get; }

    /// <summary>For a field of up to 256 elements, the product of a and b at a * 256 + b.</summary>
    internal byte[]? Products => _products;

    /// <summary>For a field of up to 256 elements, each one's inverse.</summary>
    internal byte[]? Inverses => _inverses;

    /// <summary>The engines built for this field so far, by <see cref="Kernel.Index"/>.</summary>
    internal RowEngine?[] Engines { get; } = new RowEngine?[Kernel.Count];

    /// <summary>Whether two fields have the same order and polynomial.</summary>
    public static bool operator ==(GaloisField? left, GaloisField? right) => left?.Equals(right) ?? right is null;

    /// <summary>Whether two fields differ in order or polynomial.</summary>
    public static bool operator !=(GaloisField? left, GaloisField? right) => !(left == right);

    /// <summary>Computes a + b.</summary>
    /// <exception cref="ArgumentOutOfRangeException">An argument is not an element of the field.</exception>
    public uint Add(uint a, uint b) => AddUnchecked(Checked(a), Checked(b));

    /// <summary>Computes a − b.</summary>
    /// <exception cref="ArgumentOutOfRangeException">An argument is not an element of the field.</exception>
    public uint Subtract(uint a, uint b) => SubtractUnchecked(Checked(a), Checked(b));

    /// <summary>Computes −a.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The argument is not an element of the field.</exception>
    public uint Negate(uint a) => NegateUnchecked(Checked(a));

    /// <summary>Computes a · b.</summary>
    /// <exception cref="ArgumentOutOfRangeException">An argument is not an element of the field.</exception>
    public uint Multiply(uint a, uint b) => MultiplyUnchecked(Checked(a), Checked(b));

    /// <summary>Computes a / b.</summary>
    /// <exception cref="ArgumentOutOfRangeException">An argument is not an element of the field.</exception>
    /// <exception cref="DivideByZeroException"><paramref name="b"/> is zero.</exception>
    public uint Divide(uint a, uint b) => MultiplyUnchecked(Checked(a), Inverse(Checked(b)));

    /// <summary>Computes 1 / a.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The argument is not an element of the field.</exception>
    /// <exception cref="DivideByZeroException"><paramref name="a"/> is zero.</exception>
    public uint Inverse(uint a) =>
        a != 0 ? InverseUnchecked(Checked(a)) : throw new DivideByZeroException("Zero has no inverse.");

    /// <summary>Finds the first byte of a row that is no symbol of this field.</summary>
    /// <returns>Its index, or -1. Where every byte is valid, as in GF(2) and GF(256), the row is not read.</returns>
    public int IndexOfInvalidSymbol(ReadOnlySpan<byte> row) =>
        FillsBytes ? -1 : row.IndexOfAnyExceptInRange((byte)0, (byte)(Order - 1));

    /// <inheritdoc/>
    public bool Equals([NotNullWhen(true)] GaloisField? other) =>
        other is not null && Order == other.Order && Polynomial == other.Polynomial;

    /// <inheritdoc/>
    public override bool Equals([NotNullWhen(true)] object? obj) => Equals(obj as GaloisField);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Order, Polynomial);

    /// <summary>The field's name, such as "GF(251)" or "GF(2^16)".</summary>
    public override string ToString() => SymbolBytes == 1 ? $"GF({Order})" : $"GF(2^{SymbolBits})";

    [MethodImpl(AggressiveInlining)]
    internal uint AddUnchecked(uint a, uint b) => _prime == 0 ? a ^ b : LiftNegative(a + b - _prime);

    [MethodImpl(AggressiveInlining)]
    internal uint SubtractUnchecked(uint a, uint b) => _prime == 0 ? a ^ b : LiftNegative(a - b);

    [MethodImpl(AggressiveInlining)]
    internal uint NegateUnchecked(uint a) => SubtractUnchecked(0, a);

    [MethodImpl(AggressiveInlining)]
    internal uint MultiplyUnchecked(uint a, uint b) =>
        _products is null ? MultiplyWords(a, b) : Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_products), (a << 8) + b);

    /// <summary>The inverse; zero gives zero.</summary>
    [MethodImpl(AggressiveInlining)]
    internal uint InverseUnchecked(uint a) => _inverses is null
        ? BinaryPolynomial.Inverse(a, (ulong)Polynomial)
        : Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_inverses), a);

    [MethodImpl(AggressiveInlining)]
    internal uint Checked(uint element, [CallerArgumentExpression(nameof(element))] string? name = null)
    {
        if (element >= Order)
            ThrowNotAnElement(element, name);
        return element;
    }

    [DoesNotReturn]
    internal void ThrowNotAnElement(uint value, string? name) =>
        throw new ArgumentOutOfRangeException(name, $"{value} is not an element of {this}, whose largest is {Order - 1}.");

    // Without a branch, which random elements would mispredict half the time.
    [MethodImpl(AggressiveInlining)]
    private uint LiftNegative(uint difference) => difference + (_prime & (uint)((int)difference >> 31));

    // Barrett reduction, which is exact for polynomials.
    private uint MultiplyWords(uint a, uint b)
    {
        ulong product = BinaryPolynomial.Multiply(a, b);
        uint high = (uint)(product >> SymbolBits);
        uint quotient = high ^ (uint)(BinaryPolynomial.Multiply(high, BarrettFactor) >> SymbolBits);
        return (uint)((product ^ BinaryPolynomial.Multiply(quotient, Reduction)) & (ulong)(Order - 1));
    }

    [MethodImpl(AggressiveOptimization)]
    private (byte[] Products, byte[] Inverses) Tabulate()
    {
        byte[] products = new byte[Order << 8], inverses = new byte[Order];
        for (uint a = 1; a < Order; a++)
        {
            Span<byte> row = products.AsSpan((int)a << 8, (int)Order);
            row[1] = (byte)a;
            for (int b = 2; b < row.Length; b++)
                row[b] = (byte)(IsOddPrime ? AddUnchecked(row[b - 1], a) : TimesX(row[b / 2]) ^ (uint)(b % 2 * a));
            inverses[a] = (byte)row.IndexOf((byte)1);
        }
        return (products, inverses);
    }

    /// <summary>Multiplies an element of GF(2^m), m > 1, by x.</summary>
    [MethodImpl(AggressiveInlining)]
    internal uint TimesX(uint a) => (uint)(((ulong)a << 1) ^ ((a >> (SymbolBits - 1)) * (ulong)Polynomial));
}
