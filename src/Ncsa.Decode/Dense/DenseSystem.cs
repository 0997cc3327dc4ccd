using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Threading;
using Ncsa.Kernels;
using Ncsa.Kernels.Products;

namespace Ncsa.Decode.Dense;

/// <summary>
/// A reusable augmented matrix over any field, and its reduction to reduced row echelon form. Each row is its coefficients,
/// packed as <see cref="SymbolPacking"/> says, then its payload; both parts are padded to whole cache lines, and the padding must
/// stay zero. Rows never move: a pivot is found through <see cref="PivotRow"/>.
/// </summary>
internal sealed unsafe class DenseSystem(Arena arena, WorkerTeam? team = null)
{
    private readonly NativeBuffer<byte> _storage = new(arena);
    private readonly NativeBuffer<int> _idleRows = new(arena);
    private readonly NativeBuffer<int> _activeRows = new(arena);
    private readonly NativeBuffer<int> _pivotRows = new(arena);
    private readonly NativeBuffer<int> _pivotColumns = new(arena);
    private readonly NativeBuffer<int> _pivotOfColumn = new(arena);
    private readonly FreeColumns _free = new(arena);
    private readonly BinaryPanel _binaryPanel = new(arena, team);
    private readonly SymbolPanel _symbolPanel = new(team);
    private Panel _panel = null!;
    private SymbolPacking _packing;
    private RowBlock _matrix, _payloads;
    private CancellationToken _cancellation;

    public int RowCount { get; private set; }

    public int ColumnCount { get; private set; }

    /// <summary>The bytes from one row to the next.</summary>
    public nuint Stride => _matrix.Stride;

    public Rows Payloads => new(_payloads[0], (long)Stride);

    /// <summary>The number of pivots, after <see cref="Reduce"/>. They are numbered in the order of their columns.</summary>
    public int Rank { get; private set; }

    /// <summary>
    /// The payloads that <see cref="Reduce"/> scaled or added to others, whatever their length, even 0. Additions that a matrix
    /// product does together count one each, so the count is the same on every kernel.
    /// </summary>
    public long RowOperations { get; private set; }

    private ReadOnlySpan<int> PivotRows => new(_pivotRows.Pointer, Rank);

    private ReadOnlySpan<int> PivotOfColumn => new(_pivotOfColumn.Pointer, ColumnCount);

    private int ColumnsPerLine => RowBlock.LineBytes * 8 / _packing.Bits;

    /// <summary>The memory for a system of this shape, with the working space of <see cref="Reduce"/>.</summary>
    public static long BytesNeeded(GaloisField field, int rows, int columns, int payloadBytes)
    {
        long coefficientBytes = RowBlock.WholeLines(new SymbolPacking(field).Bytes(columns));
        long perRow = RowBlock.StrideFor(coefficientBytes + RowBlock.WholeLines(payloadBytes)) + 2 * sizeof(int);
        long panel = field.Order == 2 ? rows * 2L * sizeof(ulong) + BitProduct.ScratchBytes : 0;
        return rows * perRow + columns * 3L * sizeof(int) + panel + FreeColumns.BytesNeeded(rows, coefficientBytes);
    }

    /// <summary>Gives the system a new shape and zeroes it. Its buffers only ever grow.</summary>
    public void Reset(GaloisField field, Kernel kernel, int rows, int columns, int payloadBytes)
    {
        _packing = new SymbolPacking(field);
        long coefficientBytes = RowBlock.WholeLines(_packing.Bytes(columns));
        long length = coefficientBytes + RowBlock.WholeLines(payloadBytes), stride = RowBlock.StrideFor(length);
        _matrix = new RowBlock(_storage.Reserve(rows * stride), (nuint)stride, (nuint)length);
        _payloads = _matrix.Slice((nuint)coefficientBytes);
        NativeMemory.Clear(_matrix[0], (nuint)(rows * stride));
        (RowCount, ColumnCount, Rank, RowOperations) = (rows, columns, 0, 0);

        _panel = field.Order == 2 ? _binaryPanel : _symbolPanel;
        _panel.Attach(field, kernel, _matrix);
    }

    public byte* Coefficients(int row)
    {
        Debug.Assert((uint)row < RowCount);
        return _matrix[row];
    }

    public byte* Payload(int row)
    {
        Debug.Assert((uint)row < RowCount);
        return _payloads[row];
    }

    /// <summary>Brings the system to reduced row echelon form, in place. Rows with no pivot keep just a payload.</summary>
    /// <returns>The rank.</returns>
    public int Reduce(CancellationToken cancellation = default)
    {
        _cancellation = cancellation;
        EliminateForward();
        SubstituteBack(_payloads, Rank);
        RowOperations = _panel.RowOperations;
        ReduceCoefficients();
        return Rank;
    }

    public int PivotColumn(int pivot) => new ReadOnlySpan<int>(_pivotColumns.Pointer, Rank)[pivot];

    /// <summary>The row that was chosen for a pivot, and now holds its reduced form. As given, these rows are a basis.</summary>
    public int PivotRow(int pivot) => PivotRows[pivot];

    /// <summary>A column's pivot, or -1 if the column is free.</summary>
    public int PivotOf(int column) => PivotOfColumn[column];

    /// <summary>Whether the system fixes a column's unknown, whose value is then the payload of its pivot row.</summary>
    public bool IsDetermined(int column) => PivotOf(column) is >= 0 and int pivot && _free.AreZeroIn(_matrix[PivotRow(pivot)]);

    /// <summary>
    /// Works through the columns a cache line at a time. A row that is zero in a line stays so through all of the line's panels,
    /// which therefore see only the other rows. That spares a sparse system most of its cache misses.
    /// </summary>
    private void EliminateForward()
    {
        Span<int> unused = _idleRows.AsSpan(RowCount), active = _activeRows.AsSpan(RowCount);
        for (int row = 0; row < RowCount; row++)
            unused[row] = row;
        _pivotOfColumn.AsSpan(ColumnCount).Fill(-1);
        _pivotColumns.Reserve(ColumnCount);
        _pivotRows.Reserve(ColumnCount);

        Rank = 0;
        for (int start = 0; start < ColumnCount && Rank < RowCount; start += ColumnsPerLine)
        {
            int busy = LineOf(start).SplitByZero(unused[..(RowCount - Rank)], active, unused), idle = RowCount - Rank - busy;
            Span<int> rows = active[..busy];
            for (int first = start; first < Math.Min(start + ColumnsPerLine, ColumnCount); first += _panel.Width)
            {
                _cancellation.ThrowIfCancellationRequested();
                _panel.MoveTo(first);
                rows = ChoosePivots(first, rows);
                _panel.Eliminate(rows, _panel.Trailing);
            }
            rows.CopyTo(unused[idle..]);
        }
    }

    /// <summary>Makes pivots of the first rows that are independent within the panel, and returns the other rows.</summary>
    private Span<int> ChoosePivots(int firstColumn, Span<int> rows)
    {
        int wanted = Math.Min(_panel.Width, ColumnCount - firstColumn), found = 0, passed = 0;
        while (found < wanted && found + passed < rows.Length)
        {
            int row = rows[found + passed];
            if (_panel.TryAddPivot(row))
                found++;
            else
                rows[passed++] = row;
        }

        for (ulong rest = _panel.Pivots; rest != 0; rest &= rest - 1)
        {
            int column = BitOperations.TrailingZeroCount(rest);
            Debug.Assert(firstColumn + column < ColumnCount, "The padding is zero, so it has no pivot.");
            _pivotRows.Pointer[Rank] = _panel.PivotRow(column);
            _pivotColumns.Pointer[Rank] = firstColumn + column;
            _pivotOfColumn.Pointer[firstColumn + column] = Rank++;
        }
        rows[..passed].CopyTo(rows[found..]);
        return rows[found..];
    }

    /// <summary>
    /// Does to one block what clearing the columns of the first pivots, upwards, would do. The pivot columns themselves are only
    /// read, so this costs the block's width, not the matrix's.
    /// </summary>
    private void SubstituteBack(RowBlock block, int pivots)
    {
        Span<int> active = _activeRows.AsSpan(pivots), idle = _idleRows.AsSpan(pivots);
        while (pivots > 0)
        {
            int start = PivotColumn(pivots - 1) & -ColumnsPerLine;
            int busy = LineOf(start).SplitByZero(PivotRows[..pivots], active, idle);

            // The line's own pivot rows end that list, and leave it panel by panel.
            while (pivots > 0 && PivotColumn(pivots - 1) >= start)
            {
                int first = PivotColumn(pivots - 1) & -_panel.Width;
                _cancellation.ThrowIfCancellationRequested();
                _panel.MoveTo(first);
                for (; pivots > 0 && PivotColumn(pivots - 1) >= first; pivots--, busy--)
                    _panel.SetPivot(PivotColumn(pivots - 1) - first, PivotRow(pivots - 1));
                _panel.Eliminate(active[..busy], block);
            }
        }
    }

    private RowBlock LineOf(int column) => _matrix.Slice((nuint)_packing.Bytes(column), RowBlock.LineBytes);

    /// <summary>Substitutes back in the free columns, a strip at a time, and then writes the identity into the others.</summary>
    private void ReduceCoefficients()
    {
        _free.Find(PivotOfColumn, _packing.Bits);
        int columnsPerWord = 64 / _packing.Bits, pivots = 0;
        for (ReadOnlySpan<int> rest = _free.Words; !rest.IsEmpty; rest = rest[Math.Min(rest.Length, FreeColumns.StripWords)..])
        {
            // The rows of pivots to the right of a strip are zero in it.
            ReadOnlySpan<int> words = rest[..Math.Min(rest.Length, FreeColumns.StripWords)];
            while (pivots < Rank && PivotColumn(pivots) / columnsPerWord <= words[^1])
                pivots++;
            RowBlock strip = _free.Gather(words, _matrix, RowCount, PivotRows[..pivots]);
            SubstituteBack(strip, pivots);
            _free.Scatter(words, _matrix, PivotRows[..pivots], strip);
        }

        for (int pivot = 0; pivot < Rank; pivot++)
        {
            byte* row = _matrix[PivotRow(pivot)];
            _free.KeepOnly(row, PivotColumn(pivot) / columnsPerWord);
            _packing.Set(row, PivotColumn(pivot), 1);
        }
    }
}
