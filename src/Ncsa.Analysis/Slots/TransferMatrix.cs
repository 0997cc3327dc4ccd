using Ncsa.Kernels;

namespace Ncsa.Analysis;

/// <summary>A slot's transfer matrix H, with a row for each user and a column for each equation.</summary>
public sealed class TransferMatrix
{
    private const int WidestListing = 20;

    private readonly GaloisField _field;
    private readonly uint[] _rows;

    /// <summary>Takes the coefficients as a frame does: one equation after another, <paramref name="users"/> in each.</summary>
    /// <exception cref="ArgumentException">An equation is incomplete, or a coefficient is not in the field.</exception>
    public TransferMatrix(GaloisField field, int users, ReadOnlySpan<uint> coefficients)
    {
        ArgumentNullException.ThrowIfNull(field);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(users);
        if (coefficients.Length % users != 0)
            throw new ArgumentException($"Each equation needs {users} coefficients.", nameof(coefficients));
        if (coefficients.ContainsAnyExceptInRange(0u, (uint)(field.Order - 1)))
            throw new ArgumentException($"A coefficient is not in {field}.", nameof(coefficients));

        (_field, Users, Equations, _rows) = (field, users, coefficients.Length / users, new uint[coefficients.Length]);
        for (int index = 0; index < coefficients.Length; index++)
            _rows[index % users * Equations + index / users] = coefficients[index];
    }

    /// <summary>The slot's degree d.</summary>
    public int Users { get; }

    /// <summary>The number of columns, dependent ones included.</summary>
    public int Equations { get; }

    /// <summary>The number of independent equations.</summary>
    public int Rank
    {
        get
        {
            uint[] rows = CopyRows();
            return Enumerable.Range(0, Users).Count(user => EliminateFirstRow(rows.AsSpan(user * Equations)));
        }
    }

    /// <summary>γ(H): every set of other users, counted from 0, whose packets let the last user be solved.</summary>
    /// <exception cref="NotSupportedException">The slot has more than 20 users.</exception>
    public IEnumerable<int[]> SolvingSets()
    {
        if (Users > WidestListing)
            throw new NotSupportedException($"γ(H) is listed for up to {WidestListing} users, and this matrix has {Users}.");

        return Enumerable.Range(0, 1 << (Users - 1))
            .Select(bits => Enumerable.Range(0, Users - 1).Where(user => (bits >> user & 1) != 0).ToArray())
            .Where(SolvesLastUser);
    }

    /// <summary>This matrix's term of Γ_(d−1)(x): the sum over S in γ(H) of x^|S|·(1 − x)^(d − 1 − |S|).</summary>
    /// <param name="known">x, the probability that each other user is known.</param>
    /// <exception cref="NotSupportedException">The slot has more than 20 users.</exception>
    public double Gamma(double known)
    {
        Check.Probability(known);
        return SolvingSets().Sum(set => Math.Pow(known, set.Length) * Math.Pow(1 - known, Users - 1 - set.Length));
    }

    internal uint[] CopyRows() => [.. _rows];

    /// <summary>Takes multiples of the first row from the later ones, to clear one column. False if that row is zero.</summary>
    internal bool EliminateFirstRow(Span<uint> rows)
    {
        ReadOnlySpan<uint> pivotRow = rows[..Equations];
        int pivot = pivotRow.IndexOfAnyExcept(0u);
        if (pivot < 0)
            return false;

        uint inverse = _field.Inverse(pivotRow[pivot]);
        for (int start = Equations; start < rows.Length; start += Equations)
        {
            uint factor = _field.Multiply(rows[start + pivot], inverse);
            for (int column = pivot; column < Equations && factor != 0; column++)
                rows[start + column] = _field.Subtract(rows[start + column], _field.Multiply(factor, pivotRow[column]));
        }

        return true;
    }

    /// <summary>Whether none of these users can be solved while all are unknown, though each is in some equation.</summary>
    internal bool IsDeadlocked(int[] unknown)
    {
        uint[] rows = [.. unknown.SelectMany(user => new ArraySegment<uint>(_rows, user * Equations, Equations))];
        if (rows.Chunk(Equations).Any(row => row.All(coefficient => coefficient == 0)))
            return false;

        // Eliminating downwards and then upwards reduces the equations, and leaves each solved user alone in one of them.
        var transposed = new TransferMatrix(_field, Equations, rows);
        uint[] equations = transposed._rows;
        for (int pass = 0; pass < 2; pass++)
        {
            for (int start = 0; start < equations.Length; start += unknown.Length)
                transposed.EliminateFirstRow(equations.AsSpan(start));
            equations = [.. equations.Chunk(unknown.Length).Reverse().SelectMany(equation => equation)];
        }

        return equations.Chunk(unknown.Length).All(equation => equation.Count(coefficient => coefficient != 0) != 1);
    }

    // Substituting a known user removes its row. The last user is solved if its row is independent of those that remain.
    private bool SolvesLastUser(int[] known)
    {
        uint[] rows = CopyRows();
        foreach (int user in Enumerable.Range(0, Users - 1).Except(known))
            EliminateFirstRow(rows.AsSpan(user * Equations));
        return rows.AsSpan((Users - 1) * Equations).ContainsAnyExcept(0u);
    }
}
