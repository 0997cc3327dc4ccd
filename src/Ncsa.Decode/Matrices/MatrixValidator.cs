using System.Numerics;
using Ncsa.Kernels;

namespace Ncsa.Decode.Matrices;

/// <summary>Refuses a bad matrix. Its errors speak of rows and columns, as the caller does, and not of slots and users.</summary>
internal static class MatrixValidator
{
    /// <summary>Validates all that the grouping of rows relies on.</summary>
    public static void Validate<T>(in SparseMatrix matrix, GaloisField field, int packetBytes)
        where T : unmanaged, IBinaryInteger<T>
    {
        ValidateLengths(matrix, packetBytes);
        ReadOnlySpan<int> offsets = matrix.RowOffsets, columns = matrix.Columns;
        if (offsets[0] != 0 || offsets[^1] != columns.Length)
            throw new ArgumentException($"Row offsets run from {offsets[0]} to {offsets[^1]}, not from 0 to {columns.Length}.");
        if (Sequences.FirstFall(offsets) is >= 0 and int row)
            throw BadRow(matrix, row, $"it starts at offset {offsets[row]} and ends at {offsets[row + 1]}");

        int count = matrix.ColumnCount, bad = count > 0 ? columns.IndexOfAnyExceptInRange(0, count - 1) : columns.Length - 1;
        if (bad >= 0)
            throw BadEntry(matrix, bad, $"there is no column {(long)columns[bad] + matrix.CountFrom} among {count}");

        ReadOnlySpan<T> values = matrix.Values<T>();
        bad = values.IndexOfAnyExceptInRange(T.Zero, T.CreateSaturating(field.Order - 1));
        if (bad >= 0)
            throw BadEntry(matrix, bad, $"column {columns[bad] + matrix.CountFrom} is {values[bad]}, which is not in {field}");
    }

    /// <summary>The frame validates the payloads as it takes them. This says in the caller's terms what it found.</summary>
    public static void ValidatePayloads(in SparseMatrix matrix, GaloisField field)
    {
        for (int row = 0; row < matrix.Payloads.Height; row++)
        {
            ReadOnlySpan<byte> payload = matrix.Payloads.GetRowSpan(row);
            if (field.IndexOfInvalidSymbol(payload) is >= 0 and int bad)
                throw BadRow(matrix, row, $"payload byte {bad + matrix.CountFrom} is {payload[bad]}, which is not in {field}");
        }
    }

    /// <summary>Slow, and so only for when a row is known to have a column twice.</summary>
    public static void ValidateDistinctColumns(in SparseMatrix matrix)
    {
        Dictionary<int, int> lastRows = [];
        for (int row = 0; row < matrix.RowCount; row++)
        {
            foreach (int column in matrix.Columns[matrix.RowOffsets[row]..matrix.RowOffsets[row + 1]])
            {
                if (lastRows.GetValueOrDefault(column, -1) == row)
                    throw BadRow(matrix, row, $"column {column + matrix.CountFrom} appears twice");
                lastRows[column] = row;
            }
        }
    }

    private static void ValidateLengths(in SparseMatrix matrix, int packetBytes)
    {
        (int rows, int entries) = (matrix.RowCount, matrix.Columns.Length);
        (int narrow, int wide) = (matrix.Coefficients.Length, matrix.WideCoefficients.Length);
        if (rows > Limits.MaxEquations)
            throw new ArgumentException($"The number of rows is {rows}, above the limit of {Limits.MaxEquations}.");
        if (matrix.CountFrom is not (0 or 1))
            throw new ArgumentException($"Rows are counted from 0 or 1, not from {matrix.CountFrom}.");
        if (Math.Max(narrow, wide) != entries || Math.Min(narrow, wide) != 0)
            throw new ArgumentException($"The matrix has {narrow} coefficients and {wide} wide ones for {entries} entries.");
        if (!matrix.Slots.IsEmpty && matrix.Slots.Length != rows)
            throw new ArgumentException($"The matrix has {matrix.Slots.Length} slots for {rows} rows.");

        (int height, int width) = (matrix.Payloads.Height, matrix.Payloads.Width);
        if ((height, width) != (rows, packetBytes) && !(matrix.Payloads.IsEmpty && (rows == 0 || packetBytes == 0)))
            throw new ArgumentException($"The payloads are {height} rows of {width} bytes, not {rows} of {packetBytes}.");
    }

    private static InvalidRowException BadEntry(in SparseMatrix matrix, int entry, string reason) =>
        BadRow(matrix, matrix.RowOffsets.IndexOfAnyInRange(entry + 1, int.MaxValue) - 1, reason);

    private static InvalidRowException BadRow(in SparseMatrix matrix, int row, string reason) =>
        new(row + matrix.CountFrom, reason);
}
