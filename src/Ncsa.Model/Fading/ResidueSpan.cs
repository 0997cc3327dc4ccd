using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary>The span of some <see cref="Residues"/>, kept in reduced echelon form.</summary>
internal sealed class ResidueSpan
{
    private readonly GaloisField _field = GaloisField.Create(Residues.Prime);
    private readonly Residues[] _rows = new Residues[Residues.Length];
    private readonly int[] _pivots = new int[Residues.Length];
    private int _rank;

    public ReadOnlySpan<Residues> Rows => _rows.AsSpan(0, _rank);

    public void Clear() => _rank = 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Residues vector)
    {
        Residues rest = vector;
        for (int row = 0; row < _rank; row++)
            rest = rest.Plus(Residues.Prime - vector[_pivots[row]], _rows[row]);
        if (rest.Support == 0)
            return;

        int pivot = BitOperations.TrailingZeroCount(rest.Support);
        rest = default(Residues).Plus(_field.Inverse(rest[pivot]), rest);
        foreach (ref Residues row in _rows.AsSpan(0, _rank))
            row = row.Plus(Residues.Prime - row[pivot], rest);
        (_rows[_rank], _pivots[_rank]) = (rest, pivot);
        _rank++;
    }
}
