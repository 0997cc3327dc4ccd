using Ncsa.Kernels;

namespace Ncsa.Decode.Dense;

/// <summary>
/// A few neighbouring columns that are eliminated together, so that each row is read and written once for all of them.
/// The pivot rows are kept reduced against each other. The factors that clear the panel in any other row are then simply
/// that row's own entries, and clearing all rows is one matrix product.
/// </summary>
internal abstract unsafe class Panel : IDisposable
{
    public const int MaxWidth = 64;

    private readonly int[] _pivotRows = new int[MaxWidth];
    private RowBlock _matrix;
    private nuint _offset;
    private int _bytes;

    /// <summary>The number of columns. Their coefficients lie within one cache line.</summary>
    public int Width { get; protected set; }

    /// <summary>Bit i is set when the panel's column i has a pivot.</summary>
    public ulong Pivots { get; private set; }

    /// <summary>The rows added to other rows or scaled since <see cref="Attach"/>, or since the count was last set.</summary>
    public long RowOperations { get; set; }

    protected RowEngine Engine { get; private set; } = null!;

    /// <summary>The matrix from the panel's cache line on. What lies before is zero in every row that could be a pivot.</summary>
    public RowBlock Trailing { get; private set; }

    public virtual void Attach(GaloisField field, Kernel kernel, RowBlock matrix)
    {
        Engine = RowEngine.For(field, kernel);
        _matrix = matrix;
        _bytes = new SymbolPacking(field).Bytes(Width);
        RowOperations = 0;
    }

    /// <summary>Moves to the columns from index × <see cref="Width"/> on, with no pivots yet.</summary>
    public void MoveTo(int index)
    {
        _offset = (nuint)index * (nuint)_bytes;
        Trailing = _matrix.Slice(_offset / RowBlock.LineBytes * RowBlock.LineBytes);
        Pivots = 0;
    }

    public int PivotRow(int column) => _pivotRows[column];

    public void SetPivot(int column, int row)
    {
        _pivotRows[column] = row;
        Pivots |= 1UL << column;
    }

    /// <summary>Makes a row a pivot if, within the panel, it is independent of the pivots so far. Otherwise changes nothing.</summary>
    public abstract bool TryAddPivot(int row);

    /// <summary>From each of the rows, subtracts the pivot rows times its entries in the pivot columns, within a block.</summary>
    public abstract void Eliminate(ReadOnlySpan<int> rows, RowBlock block);

    public abstract void Dispose();

    /// <summary>A row's coefficients in the panel's columns.</summary>
    protected byte* Entries(int row) => _matrix[row] + _offset;
}
