namespace Ncsa.Decode;

/// <summary>A row of a <see cref="SparseMatrix"/> is malformed.</summary>
public sealed class InvalidRowException : ArgumentException
{
    internal InvalidRowException(int row, string reason)
        : base($"Row {row}: {reason}.") => Row = row;

    /// <summary>The row, counted from <see cref="SparseMatrix.CountFrom"/>.</summary>
    public int Row { get; }
}
