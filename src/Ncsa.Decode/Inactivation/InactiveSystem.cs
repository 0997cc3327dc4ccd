using System.Diagnostics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Lanczos;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Solving;
using Ncsa.Decode.Threading;
using Ncsa.Decode.Verification;

namespace Ncsa.Decode.Inactivation;

/// <summary>
/// What the equations left over from planning, the parities, say about the inactivated users: a system for each part of the
/// frame, a basis of them all, and who they determine. <see cref="Inactivator"/> calls its phases in their order here.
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
    private readonly Substitution _substitution;
    private readonly NativeBuffer<bool> _marks;
    private readonly ParityMatrices _matrices;
    private readonly PartReducer _reducer;
    private readonly Budget _budget;
    private Decoding _decoding = null!;
    private ParityList _parities = null!;
    private Stall _stall;

    public InactiveSystem(Arena arena, Budget budget, WorkerTeam team)
    {
        (_budget, _program, _parts, _marks) = (budget, new(arena), new(arena), new(arena));
        _substitution = new(arena, team, _program);
        _matrices = new(arena, _program, _parts, _substitution, team);
        _reducer = new(arena, team);
    }

    public Basis Basis => _reducer.Basis;

    /// <summary>The inactivated users in the parts that were solved.</summary>
    public int ColumnCount { get; private set; }

    public int SubstitutedCount => _matrices.HasSubstitution ? _substitution.Rank : 0;

    /// <summary>Whether no part was refused for want of budget.</summary>
    public bool IsComplete { get; private set; }

    /// <summary>The packet bytes that go through <see cref="Reduce"/>, which then does the work of the basis's solving.</summary>
    public int CarriedBytes { get; private set; }

    /// <summary>
    /// Finds the parts and admits those that fit the budget, unless the steps and parities have too many terms.
    /// </summary>
    /// <param name="decoding">The decode.</param>
    /// <param name="stall">Its inactivated users and later steps.</param>
    /// <param name="parities">Its parities.</param>
    /// <param name="carriedBytes">0, or the packets' length if their right sides will be ready for <see cref="Reduce"/>.</param>
    public bool TrySplit(Decoding decoding, Stall stall, ParityList parities, int carriedBytes)
    {
        (_decoding, _stall, _parities, CarriedBytes) = (decoding, stall, parities, carriedBytes);
        if (!_program.TryBuild(stall, parities, decoding.Frame.UserCount, _budget.MaxTerms(decoding.Slots)))
            return false;
        if (decoding.Slots.Packing.Bytes(stall.Inactive.Length) <= LongestWholeRow)
        {
            _parts.KeepWhole(_program);
            _matrices.Admit(decoding, _budget, carriedBytes);
            if (_matrices.IsAdmitted(0))
                return true;
        }

        _parts.Find(_program);
        _matrices.Admit(decoding, _budget, carriedBytes);
        return true;
    }

    /// <summary>Substitutes for most inputs of the largest part, where that pays and fits, and admits the parts anew.</summary>
    public void Substitute()
    {
        if (_parts.Count == 0)
            return;
        int largest = _parts.Largest();
        Part part = _parts[largest];
        long spare = _budget.MaxBytes - Substitution.BytesNeeded(part, _decoding.Frame);
        if (!Substitution.Suits(part, _decoding.Frame) || part.Columns > _budget.MaxColumns || spare < 0
            || !_substitution.TryFind(_decoding, part.Columns, _parts.ParitiesOf(part)))
        {
            return;
        }

        Span<bool> isSubstituted = ClearMarks();
        for (int column = 0; column < _substitution.Inputs.Length; column++)
            isSubstituted[_substitution.Inputs[column]] = !_substitution.Keeps(column);
        _parts.SetAside(largest, isSubstituted);
        Debug.Assert(_parts[largest].Substituted == _substitution.Rank, "The kept inputs and the rank make up the columns.");
        CarriedBytes = 0;
        _matrices.Admit(_decoding, _budget with { MaxBytes = spare }, CarriedBytes);
    }

    /// <summary>
    /// Reduces the parts that were admitted, and draws random solutions of the homogeneous system on the inputs.
    /// </summary>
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
        _reducer.Reset(_decoding, _stall, _parities, CarriedBytes);
        for (int i = 0; i < _parts.Count; i++)
        {
            IsComplete &= _matrices.IsAdmitted(i);
            if (!_matrices.IsAdmitted(i))
                continue;
            Part part = _parts[i];
            _reducer.Reduce(_matrices[i], part, _parts);
            _reducer.CompleteSolutions(_parts.ColumnsOf(part), solutions);
            ColumnCount += part.Columns + part.Substituted;
        }

        if (_matrices.HasSubstitution)
        {
            Basis.Add(_substitution);
            _substitution.Extend(solutions.Rows, _substitution.Inputs, solutions.Bytes);
        }

        AssertMeetParities(solutions);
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
            foreach (Addition term in _program.TermsOf(node))
                isRefused[node] |= isRefused[term.Source];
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

    [Conditional("DEBUG")]
    private void AssertMeetParities(Strip solutions)
    {
        solutions.Run(_program.FirstStep, _program.NodeCount, _decoding.Engine);
        for (int part = 0; part < _parts.Count; part++)
        {
            foreach (int parity in _matrices.IsAdmitted(part) ? _parts.ParitiesOf(_parts[part]) : [])
                Debug.Assert(solutions.IsZero(_program.FirstParity + parity), "The basis spans all parities.");
        }
    }

    private Span<bool> ClearMarks()
    {
        Span<bool> marks = _marks.AsSpan(_program.FirstParity);
        marks.Clear();
        return marks;
    }
}
