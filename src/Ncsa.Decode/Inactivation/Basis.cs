using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Dense;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Solving;
using Ncsa.Decode.Verification;

namespace Ncsa.Decode.Inactivation;

/// <summary>
/// Independent parities, and as many inactivated users that they give once the others are taken as zero. Both are numbered by
/// pivot, and each part of the frame has a block of them.
/// </summary>
internal sealed unsafe class Basis(Arena arena, DenseSystem dense, RightSides sides)
{
    private readonly NativeList<Pivot> _pivots = new(arena);
    private readonly NativeList<Block> _blocks = new(arena);
    private Decoding _decoding = null!;

    public ParityList Parities { get; } = new(arena);

    public int Rank => _pivots.Count;

    public void Reset(Decoding decoding)
    {
        (_decoding, _pivots.Count, _blocks.Count) = (decoding, 0, 0);
        Parities.Reset(decoding.Slots);
    }

    /// <summary>Adds a pivot to the next block, in the order of the columns. The coefficients must stay where they are.</summary>
    public void Add((int Segment, int Equation) parity, byte* coefficients, int column, int user)
    {
        Parities.Add(parity.Segment, parity.Equation);
        _pivots.Add(new Pivot((nint)coefficients, column, user));
    }

    /// <summary>Ends a block of the last pivots.</summary>
    public void EndBlock(int rank, int columns)
    {
        if (rank > 0)
            _blocks.Add(new Block(Rank - rank, rank, columns));
    }

    /// <summary>
    /// Gives the users the packets that meet the parities, and returns its row operations. The packets so far must be
    /// those that follow from all inactivated ones being zero.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Solve(in ReplayRows rows)
    {
        long rowOperations = 0;
        foreach ((int first, int rank, int columns) in _blocks.Span)
        {
            ReadOnlySpan<Pivot> pivots = _pivots.Span.Slice(first, rank);
            dense.Reset(_decoding.Slots.Field, _decoding.Kernel, rank, columns, rows.PacketBytes);
            nuint coefficientBytes = (nuint)_decoding.Slots.Packing.Bytes(columns);
            for (int row = 0; row < rank; row++)
                NativeMemory.Copy((byte*)pivots[row].Coefficients, dense.Coefficients(row), coefficientBytes);
            rowOperations += sides.Load(Parities, first, rows);
            Reduce(rank);
            rowOperations += dense.RowOperations + rank;
            for (int pivot = 0; pivot < rank; pivot++)
                sides.Store(pivot, rows.Packets[pivots[pivot].User], rows.PacketBytes, _decoding);
        }

        return rowOperations;
    }

    /// <summary>The transpose of <see cref="Solve"/>: finds the parities' weights that cancel those on the users.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveTransposed(Rows userWeights, Rows parityWeights, int bytes)
    {
        SymbolPacking packing = _decoding.Slots.Packing;
        foreach ((int first, int rank, _) in _blocks.Span)
        {
            ReadOnlySpan<Pivot> pivots = _pivots.Span.Slice(first, rank);
            dense.Reset(_decoding.Slots.Field, _decoding.Kernel, rank, rank, bytes);
            for (int row = 0; row < rank; row++)
            {
                byte* coefficients = dense.Coefficients(row);
                for (int column = 0; column < rank; column++)
                    packing.Set(coefficients, column, packing.Get((byte*)pivots[column].Coefficients, pivots[row].Column));
                NativeMemory.Copy(userWeights[pivots[row].User], dense.Payload(row), (nuint)bytes);
            }

            Reduce(rank);
            for (int pivot = 0; pivot < rank; pivot++)
                sides.Store(pivot, parityWeights[first + pivot], bytes, _decoding);
        }
    }

    private void Reduce(int rank)
    {
        dense.Reduce();
        Debug.Assert(dense.Rank == rank, "The parities of a basis are independent.");
    }

    private readonly record struct Pivot(nint Coefficients, int Column, int User);

    private readonly record struct Block(int First, int Rank, int Columns);
}
