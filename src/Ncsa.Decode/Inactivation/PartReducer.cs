using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Dense;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Solving;
using Ncsa.Decode.Threading;
using Ncsa.Decode.Verification;
using Ncsa.Kernels;

namespace Ncsa.Decode.Inactivation;

/// <summary>Reduces the dense systems of a frame's parts, one after another, and collects a basis of their parities.</summary>
internal sealed unsafe class PartReducer
{
    private readonly DenseSystem _dense;
    private readonly RightSides _sides;
    private readonly RowSample _sample;
    private readonly ParityList _sampled;
    private readonly NativeBuffer<ulong> _undetermined;
    private readonly NativeList<int> _freeColumns;
    private Decoding _decoding = null!;
    private ParityList _parities = null!;
    private Stall _stall;
    private int _packetBytes;

    public PartReducer(Arena arena, WorkerTeam team)
    {
        _sample = new(arena);
        _sampled = new(arena);
        _undetermined = new(arena);
        _freeColumns = new(arena);
        _dense = new DenseSystem(arena, team);
        _sides = new RightSides(arena, _dense);
        Basis = new Basis(arena, _dense, _sides);
    }

    public Basis Basis { get; }

    /// <summary>Starts on a frame.</summary>
    /// <param name="decoding">Its decode.</param>
    /// <param name="stall">Its inactivated users.</param>
    /// <param name="parities">Its parities.</param>
    /// <param name="packetBytes">0, or the packets' length to do the work of the basis's solving on the way.</param>
    public void Reset(Decoding decoding, Stall stall, ParityList parities, int packetBytes)
    {
        (_decoding, _stall, _parities, _packetBytes) = (decoding, stall, parities, packetBytes);
        Basis.Reset(decoding, stall, parities);
    }

    /// <summary>Reduces a matrix with a part's columns, and a row for each of its parities.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reduce(Rows matrix, in Part part, Parts parts)
    {
        ReadOnlySpan<int> inputs = parts.ColumnsOf(part), parities = parts.ParitiesOf(part);
        _sample.Take(matrix, parities.Length, inputs.Length);
        int rank = ReduceSample(matrix, inputs.Length, parities);

        // A row that is zero wherever the sample's null space is not adds nothing to it.
        if (rank < inputs.Length && !_sample.IsWhole && _sample.TakeThoseMeeting(UndeterminedColumns(matrix)))
            rank = ReduceSample(matrix, inputs.Length, parities);
        for (int pivot = 0; pivot < rank; pivot++)
        {
            (int row, int column) = (_sample.Rows[_dense.PivotRow(pivot)], _dense.PivotColumn(pivot));
            Basis.Add(parities[row], matrix[row], column, inputs[column]);
            if (_packetBytes > 0)
                _sides.Store(pivot, _decoding.Packets[_stall.Inactive[inputs[column]]], _packetBytes, _decoding);
        }

        Basis.EndBlock(rank, part);
        _decoding.Outcome.RowOperations += _packetBytes > 0 ? rank : 0;
    }

    /// <summary>Sets the inputs of the last matrix's pivot columns to what those of its free columns make them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CompleteSolutions(ReadOnlySpan<int> inputs, Strip solutions)
    {
        (GaloisField field, SymbolPacking packing) = (_decoding.Slots.Field, _decoding.Slots.Packing);
        nuint bytes = (nuint)solutions.Bytes;

        // A reduced row is zero before its pivot.
        _freeColumns.Count = 0;
        for (int column = inputs.Length - 1; column >= 0; column--)
        {
            if (_dense.PivotOf(column) < 0)
            {
                _freeColumns.Add(column);
                continue;
            }

            byte* reduced = _dense.Coefficients(_dense.PivotRow(_dense.PivotOf(column))), solution = solutions[inputs[column]];
            NativeMemory.Clear(solution, bytes);
            foreach (int free in _dense.IsDetermined(column) ? [] : _freeColumns.Span)
            {
                if (packing.Get(reduced, free) is not 0 and uint factor)
                    _decoding.Engine.MultiplyAdd(solution, solutions[inputs[free]], field.NegateUnchecked(factor), bytes);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ReduceSample(Rows matrix, int columns, ReadOnlySpan<int> parities)
    {
        ReadOnlySpan<int> rows = _sample.Rows;
        _dense.Reset(_decoding.Slots.Field, _decoding.Kernel, rows.Length, columns, _packetBytes);
        _sampled.Reset(_parities.Slots);
        for (int row = 0; row < rows.Length; row++)
        {
            NativeMemory.Copy(matrix[rows[row]], _dense.Coefficients(row), (nuint)matrix.Stride);
            (int segment, int equation) = _parities[parities[rows[row]]];
            _sampled.Add(segment, equation);
        }

        if (_packetBytes == 0)
            return _dense.Reduce(_decoding.Cancellation);
        _decoding.Outcome.RowOperations += _sides.Load(_dense.Payloads, _sampled, 0, rows.Length, _decoding.ReplayRows);
        _dense.Reduce(_decoding.Cancellation);
        _decoding.Outcome.RowOperations += _dense.RowOperations;
        return _dense.Rank;
    }

    /// <summary>A row for the matrix, with all bits set in the columns that the last reduction did not determine.</summary>
    private ReadOnlySpan<ulong> UndeterminedColumns(Rows matrix)
    {
        SymbolPacking packing = _decoding.Slots.Packing;
        int words = (int)matrix.Stride / sizeof(ulong);
        ulong* mask = _undetermined.Fill(words);
        for (int column = 0; column < _dense.ColumnCount; column++)
            packing.Set((byte*)mask, column, _dense.IsDetermined(column) ? 0 : packing.Mask);
        return new ReadOnlySpan<ulong>(mask, words);
    }
}
