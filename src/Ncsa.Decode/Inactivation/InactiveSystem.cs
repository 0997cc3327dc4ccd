using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Solving;
using Ncsa.Decode.Threading;
using Ncsa.Decode.Verification;

namespace Ncsa.Decode.Inactivation;

/// <summary>
/// What the equations left over from planning, the parities, say about the inactivated users: a dense system for each part of the
/// frame, a basis of them all, and who they determine.
/// </summary>
/// <remarks>
/// A user is determined exactly when it is zero in every solution of the homogeneous system. A strip of random solutions is run
/// through the steps, and any other user is zero in all of them with a probability below 2^−100.
/// </remarks>
internal sealed class InactiveSystem
{
    // Elimination passes over zeros so quickly that narrower systems gain nothing from being split.
    private const int LongestWholeRow = 256;

    private readonly SymbolicProgram _program;
    private readonly Parts _parts;
    private readonly NativeBuffer<bool> _marks;
    private readonly ParityMatrices _matrices;
    private readonly PartReducer _reducer;
    private readonly Budget _budget;
    private Decoding _decoding = null!;
    private Stall _stall;

    public InactiveSystem(Arena arena, Budget budget, WorkerTeam team)
    {
        _program = new(arena);
        _parts = new(arena);
        _marks = new(arena);
        (_budget, _matrices, _reducer) =
            (budget, new ParityMatrices(arena, _program, _parts, team), new PartReducer(arena, team));
    }

    public Basis Basis => _reducer.Basis;

    /// <summary>The inactivated users in the parts that were solved.</summary>
    public int ColumnCount { get; private set; }

    /// <summary>Whether no part was refused for want of budget.</summary>
    public bool IsComplete { get; private set; }

    /// <summary>Finds the parts and admits those that fit the budget, unless steps and parities have too many terms.</summary>
    /// <param name="decoding">The decode.</param>
    /// <param name="stall">Its inactivated users and later steps.</param>
    /// <param name="parities">Its parities.</param>
    /// <param name="packetBytes">As for <see cref="PartReducer.Reset"/>.</param>
    public bool TrySplit(Decoding decoding, Stall stall, ParityList parities, int packetBytes)
    {
        (_decoding, _stall) = (decoding, stall);
        _reducer.Reset(decoding, stall, parities, packetBytes);
        if (!_program.TryBuild(stall, parities, decoding.Frame.UserCount, _budget.MaxTerms(decoding.Slots)))
            return false;
        if (decoding.Slots.Packing.Bytes(stall.Inactive.Length) <= LongestWholeRow)
        {
            _parts.KeepWhole(_program);
            _matrices.Admit(decoding, _budget, packetBytes);
            if (_matrices.IsAdmitted(0))
                return true;
        }

        _parts.Find(_program);
        _matrices.Admit(decoding, _budget, packetBytes);
        return true;
    }

    /// <summary>Reduces the parts that were admitted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reduce()
    {
        _matrices.Compute();

        Strip solutions = _matrices.Strip;
        var random = new RandomSymbols(_decoding.Slots.Field);
        solutions.Reset(_program, bytes: _decoding.Slots.Field.FillsBytes ? 16 : 64);
        for (int input = 0; input < _program.FirstStep; input++)
            random.Fill(solutions.Row(input));

        (ColumnCount, IsComplete) = (0, true);
        for (int part = 0; part < _parts.Count; part++)
        {
            IsComplete &= _matrices.IsAdmitted(part);
            if (!_matrices.IsAdmitted(part))
                continue;
            ReadOnlySpan<int> inputs = _parts.InputsOf(_parts[part]);
            _reducer.Reduce(_matrices[part], inputs, _parts.ParitiesOf(_parts[part]));
            _reducer.CompleteSolutions(inputs, solutions);
            ColumnCount += inputs.Length;
        }
    }

    /// <summary>Removes from a set the users that depend on a refused part.</summary>
    public void RemoveRefused(UserSet users)
    {
        Span<bool> isRefused = ClearMarks();
        for (int part = 0; part < _parts.Count; part++)
        {
            foreach (int input in _parts.InputsOf(_parts[part]))
                isRefused[input] = !_matrices.IsAdmitted(part);
        }

        for (int node = 0; node < isRefused.Length; node++)
        {
            foreach (int source in _program.SourcesOf(node))
                isRefused[node] |= isRefused[source];
            if (isRefused[node])
                users.Remove(_stall.UserOf(node));
        }
    }

    /// <summary>Removes from a set the users that the solved parts do not determine.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void RemoveUndetermined(UserSet users)
    {
        Strip solutions = _matrices.Strip;
        Span<bool> isUndetermined = ClearMarks();
        for (int input = 0; input < _program.FirstStep; input++)
        {
            isUndetermined[input] = !solutions.IsZero(input);
            if (isUndetermined[input])
                users.Remove(_stall.UserOf(input));
        }

        // Such inputs are usually the last few, and the steps before them are zero.
        int first = _program.FirstStepUsing(isUndetermined);
        solutions.Run(first, _program.FirstParity, _decoding.Engine);
        for (int node = first; node < _program.FirstParity; node++)
        {
            if (!solutions.IsZero(node))
                users.Remove(_stall.UserOf(node));
        }
    }

    private Span<bool> ClearMarks()
    {
        Span<bool> marks = _marks.AsSpan(_program.FirstParity);
        marks.Clear();
        return marks;
    }
}
