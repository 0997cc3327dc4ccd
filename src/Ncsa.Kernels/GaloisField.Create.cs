using System.Numerics;

namespace Ncsa.Kernels;

public sealed partial class GaloisField
{
    private const int LargestPrime = 251;

    // Input may name any of millions of polynomials, so the cache starts afresh when it is full. It is replaced, never changed.
    private const int CacheCapacity = 64;
    private static GaloisField[] _cache = [];

    /// <summary>GF(2), in which a row is a plain string of bits and addition is XOR.</summary>
    public static GaloisField Binary { get; } = new(2, 0);

    /// <summary>Gets the field of <paramref name="order"/> elements. Fields are cached, so repeating a call is cheap.</summary>
    /// <param name="order">2^m for m = 1 to 8, 16 or 32, or a prime up to 251.</param>
    /// <param name="polynomial">
    /// For GF(2^m), an irreducible polynomial of degree m with its leading term, such as 0x11D; or 0 for the default.
    /// </param>
    /// <exception cref="ArgumentException">The order is not supported, or the polynomial does not define this field.</exception>
    public static GaloisField Create(long order, long polynomial = 0)
    {
        // The two polynomials of degree 1 define the same arithmetic.
        if (order == 2 && polynomial is 0 or 0b10 or 0b11)
            return Binary;
        if (polynomial == 0)
            polynomial = DefaultPolynomial(order);
        GaloisField[] cache = _cache;
        foreach (GaloisField cached in cache)
        {
            if (cached.Order == order && cached.Polynomial == polynomial)
                return cached;
        }

        if (FindFault(order, polynomial) is string fault)
            throw new ArgumentException(fault);
        var field = new GaloisField(order, polynomial);
        GaloisField[] next = cache.Length < CacheCapacity ? [.. cache, field] : [field];
        return Interlocked.CompareExchange(ref _cache, next, cache) == cache ? field : Create(order, polynomial);
    }

    private static long DefaultPolynomial(long order) => order switch
    {
        4 => 0x7,
        8 => 0xB,
        16 => 0x13,
        32 => 0x25,
        64 => 0x43,
        128 => 0x89,
        256 => 0x11D,
        1L << 16 => 0x1100B,
        1L << 32 => 0x1_0040_0007,
        _ => 0,
    };

    private static string? FindFault(long order, long polynomial)
    {
        if (IsSupportedPrime(order))
            return polynomial == 0 ? null : $"GF({order}) is a prime field and takes no polynomial.";
        if (order != 2 && DefaultPolynomial(order) == 0)
        {
            return FormattableString.Invariant(
                $"A field of order {order} is not supported: use 2^m for m = 1 to 8, 16 or 32, or a prime up to {LargestPrime}.");
        }

        int degree = BitOperations.Log2((ulong)order);
        if (polynomial < 0 || BinaryPolynomial.Degree((ulong)polynomial) != degree)
        {
            return $"The polynomial 0x{polynomial:X} does not have degree {degree}, which GF({order}) needs: "
                + $"with its leading term, it lies between 0x{order:X} and 0x{(2 * order) - 1:X}.";
        }
        return BinaryPolynomial.IsIrreducible((ulong)polynomial)
            ? null
            : $"The polynomial 0x{polynomial:X} ({polynomial}) is reducible, so it does not define GF({order}).";
    }

    private static bool IsSupportedPrime(long number) =>
        number is >= 3 and <= LargestPrime && Enumerable.Range(2, (int)number - 2).All(divisor => number % divisor != 0);
}
