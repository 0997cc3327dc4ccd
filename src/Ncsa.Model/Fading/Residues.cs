using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Ncsa.Model;

/// <summary>A vector of Gaussian integers, as its image in GF(241).</summary>
internal readonly struct Residues(Vector256<ushort> elements)
{
    /// <summary>The field's order, and the square root of −1 in it that stands for i.</summary>
    public const int Prime = 241, I = 64;

    public const int Length = 16;

    private readonly Vector256<ushort> _elements = elements;

    /// <summary>A bit for each element that is not 0.</summary>
    public uint Support => Vector256.GreaterThan(_elements.AsInt16(), Vector256<short>.Zero).ExtractMostSignificantBits();

    public uint this[int place] => _elements[place];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Residues Unit(int place) =>
        new(Vector256.Equals(Vector256<ushort>.Indices, Vector256.Create((ushort)place)) & Vector256<ushort>.One);

    /// <summary>The image of a Gaussian integer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Of(Complex integer)
    {
        // A multiple of the prime that makes any coefficient positive.
        const long Offset = (long)Prime << 52;
        return (uint)((ulong)(double.ConvertToIntegerNative<long>(integer.Real + (I * integer.Imaginary)) + Offset) % Prime);
    }

    /// <summary>This vector plus a multiple of another, by a factor from 0 to 241.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Residues Plus(uint factor, Residues other)
    {
        // Two folds leave less than twice the prime, and the difference wraps around where it would be negative.
        Vector256<ushort> sum = Fold(Fold(_elements + (other._elements * (ushort)factor)));
        return new(Vector256.Min(sum, sum - Vector256.Create((ushort)Prime)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<ushort> Fold(Vector256<ushort> value) => value - ((value >>> 8) * Prime);
}
