using System.Diagnostics;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Threading;
using Ncsa.Kernels;

namespace Ncsa.Decode.Dense;

/// <summary>
/// A few neighbouring columns that are eliminated together, so that each row is read and written once for all of them.
/// The pivot rows are kept reduced against each other. The factors that clear the panel in any other row are then simply
/// that row's own entries, and clearing all rows is one matrix product.
/// </summary>
internal abstract unsafe class Panel(WorkerTeam? team) : IParallelJob
{
    public const int MaxWidth = 64;

    // Each thread prepares the pivot rows for itself, and a smaller block stays in one core's cache anyway.
    private const int RowsPerThread = 512, BytesPerThread = 256 * 1024;

    private readonly int[] _pivotRows = new int[MaxWidth];
    private RowBlock _matrix;

    // The job in hand.
    private int* _rows;
    private RowBlock _block;
    private int _rowCount, _threads;
    private long _rowOperations;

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
        Debug.Assert(firstColumn % Width == 0 && (nuint)Packing.Bytes(firstColumn + Width) <= _matrix.Length);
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
    public void Eliminate(ReadOnlySpan<int> rows, RowBlock block)
    {
        long bytes = rows.Length * (long)block.Length;
        _threads = team is null ? 1 : Math.Min(team.PartsFor(rows.Length, RowsPerThread), team.PartsFor(bytes, BytesPerThread));
        if (_threads == 1)
        {
            RowOperations += Eliminate(rows, block, thread: 0);
            return;
        }

        fixed (int* first = rows)
        {
            _rows = first;
            (_block, _rowCount, _rowOperations) = (block, rows.Length, 0);
            team!.Run(this, _threads);
            RowOperations += _rowOperations;
        }
    }

    void IParallelJob.Execute(int part)
    {
        (int first, int end) = ((int)((long)_rowCount * part / _threads), (int)((long)_rowCount * (part + 1) / _threads));
        Interlocked.Add(ref _rowOperations, Eliminate(new ReadOnlySpan<int>(_rows + first, end - first), _block, part));
    }

    /// <summary>Does one thread's share of the rows, and returns the row operations that it took.</summary>
    protected abstract long Eliminate(ReadOnlySpan<int> rows, RowBlock block, int thread);
}
