using Ncsa.Kernels;

namespace Ncsa.Decode.Tests.Dense;

/// <summary>An augmented matrix with textbook Gauss-Jordan elimination: the yardstick for the blocked one.</summary>
internal sealed class PlainSystem(GaloisField field, int columns)
{
    private readonly RowOperations _operations = new(field, Kernel.Get("scalar"));

    public List<(uint[] Coefficients, byte[] Payload)> Rows { get; } = [];

    public static uint RandomElement(GaloisField field, Random random) => (uint)random.NextInt64(field.Order);

    public static byte[] RandomPayload(GaloisField field, int length, Random random)
    {
        int limit = field.IndexOfInvalidSymbol([255, 255, 255, 255]) < 0 ? 256 : (int)field.Order;
        return [.. Enumerable.Range(0, length).Select(_ => (byte)random.Next(limit))];
    }

    /// <summary>A copy of some of the rows.</summary>
    public PlainSystem Take(IEnumerable<int> rows)
    {
        var copy = new PlainSystem(field, columns);
        foreach (int row in rows)
            copy.Rows.Add(([.. Rows[row].Coefficients], [.. Rows[row].Payload]));
        return copy;
    }

    /// <summary>Adds a multiple of one row to another.</summary>
    public void MultiplyAdd(int target, int source, uint factor)
    {
        (uint[] to, uint[] from) = (Rows[target].Coefficients, Rows[source].Coefficients);
        for (int column = 0; column < columns; column++)
            to[column] = field.AddUnchecked(to[column], field.MultiplyUnchecked(factor, from[column]));
        _operations.MultiplyAdd(Rows[target].Payload, Rows[source].Payload, factor);
    }

    /// <summary>Reduces the rows in place, pivots first, and returns the pivots' columns.</summary>
    public List<int> Reduce()
    {
        List<int> pivots = [];
        for (int column = 0; column < columns; column++)
        {
            int rank = pivots.Count, found = Rows.FindIndex(rank, row => row.Coefficients[column] != 0);
            if (found < 0)
                continue;

            (Rows[rank], Rows[found]) = (Rows[found], Rows[rank]);
            uint inverse = field.Inverse(Rows[rank].Coefficients[column]);
            Rows[rank] = ([.. Rows[rank].Coefficients.Select(entry => field.Multiply(entry, inverse))], Rows[rank].Payload);
            _operations.Scale(Rows[rank].Payload, inverse);
            for (int row = 0; row < Rows.Count; row++)
            {
                if (row != rank && Rows[row].Coefficients[column] != 0)
                    MultiplyAdd(row, rank, field.Negate(Rows[row].Coefficients[column]));
            }
            pivots.Add(column);
        }
        return pivots;
    }

    /// <summary>Reduces the rows, and says whether they have a solution.</summary>
    public bool IsSolvable() => Rows.Skip(Reduce().Count).All(row => row.Payload.All(symbol => symbol == 0));
}
