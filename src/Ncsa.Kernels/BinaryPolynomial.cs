using System.Numerics;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using ArmAes = System.Runtime.Intrinsics.Arm.Aes;

namespace Ncsa.Kernels;

/// <summary>Polynomials over GF(2) of degree below 64. Bit i is the coefficient of x^i.</summary>
internal static class BinaryPolynomial
{
    public static int Degree(ulong polynomial) => BitOperations.Log2(polynomial);

    /// <summary>The carry-less product.</summary>
    [MethodImpl(AggressiveInlining)]
    public static ulong Multiply(uint a, uint b)
    {
        if (Pclmulqdq.IsSupported)
            return Pclmulqdq.CarrylessMultiply(Vector128.CreateScalar((ulong)a), Vector128.CreateScalar((ulong)b), 0).ToScalar();
        if (ArmAes.IsSupported)
            return ArmAes.PolynomialMultiplyWideningLower(Vector64.Create((ulong)a), Vector64.Create((ulong)b)).ToScalar();
        return MultiplyPortable(a, b);
    }

    /// <summary>The low 64 bits of the carry-less product. With every fourth bit kept, integer carries die in the gaps.</summary>
    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static ulong MultiplyPortable(ulong a, ulong b)
    {
        const ulong M0 = 0x1111_1111_1111_1111, M1 = M0 << 1, M2 = M0 << 2, M3 = M0 << 3;
        ulong a0 = a & M0, a1 = a & M1, a2 = a & M2, a3 = a & M3;
        ulong b0 = b & M0, b1 = b & M1, b2 = b & M2, b3 = b & M3;
        return (((a0 * b0) ^ (a1 * b3) ^ (a2 * b2) ^ (a3 * b1)) & M0)
            | (((a0 * b1) ^ (a1 * b0) ^ (a2 * b3) ^ (a3 * b2)) & M1)
            | (((a0 * b2) ^ (a1 * b1) ^ (a2 * b0) ^ (a3 * b3)) & M2)
            | (((a0 * b3) ^ (a1 * b2) ^ (a2 * b1) ^ (a3 * b0)) & M3);
    }

    public static ulong Remainder(ulong dividend, ulong divisor)
    {
        int degree = Degree(divisor);
        while (dividend != 0 && Degree(dividend) >= degree)
            dividend ^= divisor << (Degree(dividend) - degree);
        return dividend;
    }

    /// <summary>The quotient of x^(2m) by a modulus of degree m, which Barrett reduction multiplies by.</summary>
    public static ulong BarrettFactor(ulong modulus)
    {
        int degree = Degree(modulus);
        ulong quotient = 0, window = 1UL << degree;
        for (int bit = degree; bit >= 0; bit--, window <<= 1)
        {
            if (window >> degree != 0)
            {
                quotient |= 1UL << bit;
                window ^= modulus;
            }
        }
        return quotient;
    }

    /// <summary>The inverse modulo an irreducible polynomial, by Euclid's algorithm. Zero gives zero.</summary>
    public static uint Inverse(uint value, ulong modulus)
    {
        ulong u = value, v = modulus, uCofactor = 1, vCofactor = 0;
        while (u > 1)
        {
            int shift = Degree(u) - Degree(v);
            if (shift < 0)
                (u, v, uCofactor, vCofactor, shift) = (v, u, vCofactor, uCofactor, -shift);
            u ^= v << shift;
            uCofactor ^= vCofactor << shift;
        }
        return u == 0 ? 0 : (uint)uCofactor;
    }

    /// <summary>
    /// Ben-Or's test, for degrees up to 32: x^(2^i) - x is the product of the irreducible polynomials whose degree divides i.
    /// </summary>
    public static bool IsIrreducible(ulong polynomial)
    {
        const uint X = 0b10;
        uint power = X;
        for (int i = 1; i <= Degree(polynomial) / 2; i++)
        {
            power = (uint)Remainder(Multiply(power, power), polynomial);
            if (GreatestCommonDivisor(polynomial, power ^ X) != 1)
                return false;
        }
        return true;
    }

    private static ulong GreatestCommonDivisor(ulong a, ulong b) => b == 0 ? a : GreatestCommonDivisor(b, Remainder(a, b));
}
