using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary>The span in GF(241) of some vectors of Gaussian integers, kept in reduced echelon form.</summary>
internal sealed class ResidueBasis(GaloisField field)
{
    /// <summary>The field's order, and the square root of −1 in it that stands for i.</summary>
    public const int Prime = 241, I = 64;

    private uint[] _rows = [];
    private int[] _pivots = [];
    private int _width;

    public int Rank { get; private set; }

    public Span<uint> this[int row] => _rows.AsSpan(row * _width, _width);

    public void Reset(int width) => (_width, Rank) = (width, 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<Complex> vector)
    {
        Span<uint> added = Buffers.Reserve(ref _rows, (Rank + 1L) * _width)[^_width..];
        for (int i = 0; i < added.Length; i++)
            added[i] = (uint)(((int)(vector[i].Real + (I * vector[i].Imaginary)) % Prime) + Prime) % Prime;
        for (int row = 0; row < Rank; row++)
            Eliminate(added, this[row], _pivots[row]);
        if (added.IndexOfAnyExcept(0u) is not (>= 0 and int pivot))
            return;

        uint inverse = field.Inverse(added[pivot]);
        foreach (ref uint element in added)
            element = element * inverse % Prime;
        for (int row = 0; row < Rank; row++)
            Eliminate(this[row], added, pivot);
        Buffers.Reserve(ref _pivots, ++Rank)[^1] = pivot;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Eliminate(Span<uint> row, ReadOnlySpan<uint> pivotRow, int pivot)
    {
        uint factor = Prime - row[pivot];
        for (int i = 0; i < row.Length; i++)
            row[i] = (row[i] + (factor * pivotRow[i])) % Prime;
    }
}
