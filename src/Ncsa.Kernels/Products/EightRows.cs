using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Products;

/// <summary>Eight vectors in registers. Together, their lanes at one position are an 8 × 8 matrix of bytes.</summary>
internal unsafe struct EightRows<TVector>
    where TVector : unmanaged, IVector<TVector>
{
    public TVector R0, R1, R2, R3, R4, R5, R6, R7;

    /// <summary>Transposes consecutive vectors in memory.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Transpose(TVector* vectors)
    {
        EightRows<TVector> rows = *(EightRows<TVector>*)vectors;
        rows.Transpose();
        *(EightRows<TVector>*)vectors = rows;
    }

    /// <summary>In every lane, exchanges byte i of vector j with byte j of vector i.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Transpose()
    {
        TVector bytes = TVector.Repeat(0x00FF_00FF_00FF_00FF);
        Exchange(ref R0, ref R1, 8, bytes);
        Exchange(ref R2, ref R3, 8, bytes);
        Exchange(ref R4, ref R5, 8, bytes);
        Exchange(ref R6, ref R7, 8, bytes);
        TVector pairs = TVector.Repeat(0x0000_FFFF_0000_FFFF);
        Exchange(ref R0, ref R2, 16, pairs);
        Exchange(ref R1, ref R3, 16, pairs);
        Exchange(ref R4, ref R6, 16, pairs);
        Exchange(ref R5, ref R7, 16, pairs);
        TVector quads = TVector.Repeat(0x0000_0000_FFFF_FFFF);
        Exchange(ref R0, ref R4, 32, quads);
        Exchange(ref R1, ref R5, 32, quads);
        Exchange(ref R2, ref R6, 32, quads);
        Exchange(ref R3, ref R7, 32, quads);
    }

    // Swaps the masked fields of the lower row with the fields next above them in the upper row.
    [MethodImpl(AggressiveInlining)]
    private static void Exchange(ref TVector upper, ref TVector lower, int bits, TVector mask)
    {
        TVector difference = ((upper >>> bits) ^ lower) & mask;
        lower ^= difference;
        upper ^= difference << bits;
    }
}
