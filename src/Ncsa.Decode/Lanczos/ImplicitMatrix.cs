using System.Diagnostics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Lanczos;

/// <summary>
/// A matrix over GF(2) that may be dense, but whose product with a vector takes few additions. They work on a word for each place:
/// first the rows, then partial sums, then the columns.
/// </summary>
internal sealed unsafe class ImplicitMatrix(Arena arena)
{
    private readonly NativeBuffer<ulong> _words = new(arena);
    private int _firstColumn;

    /// <summary>In an order in which each source is complete. No row is a source, and no column a target.</summary>
    public NativeList<Addition> Additions { get; } = new(arena);

    public int RowCount { get; private set; }

    public int ColumnCount { get; private set; }

    public Span<ulong> ColumnWords => new(_words.Pointer + _firstColumn, ColumnCount);

    public void Shape(int rows, int partialSums, int columns)
    {
        (RowCount, _firstColumn, ColumnCount) = (rows, rows + partialSums, columns);
        _words.Reserve(_firstColumn + columns);
        AssertWellFormed();
    }

    /// <summary>Multiplies <see cref="ColumnWords"/> by the matrix and then by its transpose.</summary>
    public void MultiplyByGram()
    {
        Multiply();
        MultiplyTransposed();
    }

    /// <summary>Sets <paramref name="products"/> to the matrix times rows of whole words, one for each column.</summary>
    public void Multiply(Rows factors, Rows products, int bytes)
    {
        for (int offset = 0; offset < bytes; offset += sizeof(ulong))
        {
            Gather(factors, offset, ColumnWords);
            Multiply();
            Scatter(new ReadOnlySpan<ulong>(_words.Pointer, RowCount), products, offset);
        }
    }

    /// <summary>The same for the transposed matrix.</summary>
    public void MultiplyTransposed(Rows factors, Rows products, int bytes)
    {
        for (int offset = 0; offset < bytes; offset += sizeof(ulong))
        {
            Gather(factors, offset, new Span<ulong>(_words.Pointer, RowCount));
            MultiplyTransposed();
            Scatter(ColumnWords, products, offset);
        }
    }

    /// <summary>Copies the word at an offset out of each row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Gather(Rows rows, int offset, Span<ulong> words)
    {
        for (int row = 0; row < words.Length; row++)
            words[row] = *(ulong*)(rows[row] + offset);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Scatter(ReadOnlySpan<ulong> words, Rows rows, int offset)
    {
        for (int row = 0; row < words.Length; row++)
            *(ulong*)(rows[row] + offset) = words[row];
    }

    private void Multiply()
    {
        new Span<ulong>(_words.Pointer, _firstColumn).Clear();
        Addition.Run(Additions.Span, _words.Pointer);
    }

    private void MultiplyTransposed()
    {
        new Span<ulong>(_words.Pointer + RowCount, _firstColumn - RowCount + ColumnCount).Clear();
        Addition.RunTransposed(Additions.Span, _words.Pointer);
    }

    [Conditional("DEBUG")]
    private void AssertWellFormed()
    {
        foreach ((int target, int source) in Additions.Span)
            Debug.Assert((uint)target < _firstColumn && source >= RowCount && source < _firstColumn + ColumnCount);
    }
}
