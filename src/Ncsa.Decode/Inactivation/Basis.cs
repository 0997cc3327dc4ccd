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
/// The parities that give the inactivated packets, and how. Each part of the frame has a block of pivots: independent parities,
/// and as many users that they give once the others are taken as zero. One part may also have a <see cref="Substitution"/>.
/// </summary>
internal sealed unsafe class Basis(Arena arena, DenseSystem dense, RightSides sides)
{
    private readonly NativeList<Pivot> _pivots = new(arena);
    private readonly NativeList<Block> _blocks = new(arena);

    // Each pivot's parity, by its place among the program's, and the user of each of the substitution's columns.
    private readonly NativeList<int> _places = new(arena), _users = new(arena);
    private Decoding _decoding = null!;
    private ParityList _all = null!;
    private Stall _stall;
    private Substitution? _substitution;

    /// <summary>That of each pivot, and then those of the substitution.</summary>
    public ParityList Parities { get; } = new(arena);

    /// <summary>The rank of the parts' parities on the inactivated users.</summary>
    public int Rank => _pivots.Count + (_substitution?.Rank ?? 0);

    /// <summary>Starts on a stall and all its parities.</summary>
    public void Reset(Decoding decoding, Stall stall, ParityList all)
    {
        (_decoding, _stall, _all, _substitution) = (decoding, stall, all, null);
        _pivots.Count = _blocks.Count = _places.Count = _users.Count = 0;
        Parities.Reset(decoding.Slots);
    }

    /// <summary>Adds a pivot to the next block, in the order of the columns. The coefficients must stay where they are.</summary>
    public void Add(int parity, byte* coefficients, int column, int input)
    {
        Parities.Add(_all[parity].Segment, _all[parity].Equation);
        _places.Add(parity);
        _pivots.Add(new Pivot((nint)coefficients, column, _stall.Inactive[input]));
    }

    /// <summary>Ends a block of the last pivots.</summary>
    public void EndBlock(int rank, in Part part)
    {
        if (rank > 0)
            _blocks.Add(new Block(_pivots.Count - rank, rank, part.Columns, IsSubstituted: part.Substituted > 0));
    }

    /// <summary>Adds the substitution, after all blocks.</summary>
    public void Add(Substitution substitution)
    {
        _substitution = substitution;
        foreach (int parity in substitution.Parities)
            Parities.Add(_all[parity].Segment, _all[parity].Equation);
        foreach (int input in substitution.Inputs)
            _users.Add(_stall.Inactive[input]);
    }

    /// <summary>
    /// Gives the users the packets that meet the parities, and returns the row operations that it took. The packets so far must
    /// be those that follow from all inactivated ones being zero.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Solve(in ReplayRows rows)
    {
        long rowOperations = 0;
        if (_substitution is not null)
        {
            _substitution.Prepare(rows.PacketBytes);
            rowOperations += sides.Load(_substitution.Sides, Parities, _pivots.Count, Parities.Count, rows);
            rowOperations += _substitution.Solve();
        }

        foreach (Block block in _blocks.Span)
            rowOperations += Solve(block, rows);
        if (_substitution is null)
            return rowOperations;

        rowOperations += _substitution.Extend(rows.Packets, _users.Span, rows.PacketBytes) + _users.Count;
        for (int column = 0; column < _users.Count; column++)
            rows.Engine.Add(rows.Packets[_users.Span[column]], _substitution.Offsets[column], (nuint)rows.PacketBytes);
        return rowOperations;
    }

    /// <summary>
    /// The transpose of <see cref="Solve(in ReplayRows)"/>: finds the weights for <see cref="Parities"/> that cancel those on the
    /// inactivated users, which it may overwrite.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveTransposed(Rows userWeights, Rows parityWeights, int bytes)
    {
        _substitution?.Prepare(bytes);
        for (int column = 0; column < _users.Count; column++)
            NativeMemory.Copy(userWeights[_users.Span[column]], _substitution!.Offsets[column], (nuint)bytes);
        _substitution?.Extend(userWeights, _users.Span, bytes, isTransposed: true);

        foreach (Block block in _blocks.Span)
            SolveTransposed(block, userWeights, parityWeights.From(block.First), bytes);

        _substitution?.SolveTransposed();
        for (int parity = _pivots.Count; parity < Parities.Count; parity++)
            NativeMemory.Copy(_substitution!.Sides[parity - _pivots.Count], parityWeights[parity], (nuint)bytes);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long Solve(Block block, in ReplayRows rows)
    {
        (int first, int rank, int columns, bool isSubstituted) = block;
        ReadOnlySpan<Pivot> pivots = _pivots.Span.Slice(first, rank);
        dense.Reset(_decoding.Slots.Field, _decoding.Kernel, rank, columns, rows.PacketBytes);
        nuint coefficientBytes = (nuint)_decoding.Slots.Packing.Bytes(columns);
        for (int row = 0; row < rank; row++)
            NativeMemory.Copy((byte*)pivots[row].Coefficients, dense.Coefficients(row), coefficientBytes);
        long rowOperations = sides.Load(dense.Payloads, Parities, first, first + rank, rows);
        if (isSubstituted)
            rowOperations += _substitution!.AddOffsets(_places.Span.Slice(first, rank), dense.Payloads, isTransposed: false);
        Reduce(rank);
        for (int pivot = 0; pivot < rank; pivot++)
            sides.Store(pivot, rows.Packets[pivots[pivot].User], rows.PacketBytes, _decoding);
        return rowOperations + dense.RowOperations + rank;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveTransposed(Block block, Rows userWeights, Rows pivotWeights, int bytes)
    {
        (int first, int rank, _, bool isSubstituted) = block;
        SymbolPacking packing = _decoding.Slots.Packing;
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
            sides.Store(pivot, pivotWeights[pivot], bytes, _decoding);
        if (isSubstituted)
            _substitution!.AddOffsets(_places.Span.Slice(first, rank), pivotWeights, isTransposed: true);
    }

    private void Reduce(int rank)
    {
        dense.Reduce(_decoding.Cancellation);
        Debug.Assert(dense.Rank == rank, "The parities of a basis are independent.");
    }

    private readonly record struct Pivot(nint Coefficients, int Column, int User);

    private readonly record struct Block(int First, int Rank, int Columns, bool IsSubstituted);
}
