using Ncsa.Decode.Graph;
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

    /// <summary>The number of columns. Their coefficients lie within one cache line.</summary>
    public int Width { get; protected set; }

    /// <summary>Bit i is set when the panel's column i has a pivot.</summary>
    public ulong Pivots { get; private set; }

    /// <summary>The rows scaled, or added to other rows, since <see cref="Attach"/>.</summary>
    public long RowOperations { get; protected set; }

    /// <summary>The coefficients in the panel's own columns.</summary>
    protected RowBlock Entries { get; private set; }

    protected SymbolPacking Packing { get; private set; }

    protected RowEngine Engine { get; private set; } = null!;

    /// <summary>The matrix from the panel's cache line on. What lies before is zero in every row that could be a pivot.</summary>
    public RowBlock Trailing { get; private set; }

    public virtual void Attach(GaloisField field, Kernel kernel, RowBlock matrix)
    {
        Engine = RowEngine.For(field, kernel);
        _matrix = matrix;
        Packing = new SymbolPacking(field);
        RowOperations = 0;
    }

    /// <summary>Moves to the columns from a multiple of <see cref="Width"/> on, with no pivots yet.</summary>
    public void MoveTo(int firstColumn)
    {
        nuint offset = (nuint)Packing.Bytes(firstColumn);
        Entries = _matrix.Slice(offset, (nuint)Packing.Bytes(Width));
        Trailing = _matrix.Slice(offset / RowBlock.LineBytes * RowBlock.LineBytes);
        Pivots = 0;
    }

    public int PivotRow(int column) => _pivotRows[column];

    public void SetPivot(int column, int row)
    {
        _pivotRows[column] = row;
        Pivots |= 1UL << column;
    }

    /// <summary>Makes a row a pivot if it is independent of the others within the panel. Otherwise changes nothing.</summary>
    public abstract bool TryAddPivot(int row);

    /// <summary>From each of the rows, subtracts the pivot rows times its entries in the pivot columns, within a block.</summary>
    public abstract void Eliminate(ReadOnlySpan<int> rows, RowBlock block);

    public abstract void Dispose();
}
