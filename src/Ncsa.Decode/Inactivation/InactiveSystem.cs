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

/// <summary>
/// The dense systems that the equations left over from planning, the checks, impose on the inactivated users. It finds a basis of
/// the checks and who they determine, all without payloads, so that redundant checks cost no payload work.
/// </summary>
/// <remarks>
/// A user is determined exactly when it is zero in every solution of the homogeneous system. A strip of random solutions is run
/// through the steps, and any other user is zero in all of them with a probability below 2^−100.
/// </remarks>
internal sealed unsafe class InactiveSystem : IDisposable
{
    private const int SolutionBytes = 64;

    private readonly SymbolicProgram _program = new();
    private readonly Parts _parts = new();
    private readonly DenseSystem _dense = new();
    private readonly NativeList<int> _freeColumns = new();
    private readonly NativeBuffer<bool> _isRefused = new();
    private readonly CheckMatrices _matrices;

    public InactiveSystem(WorkerTeam team) => (_matrices, Basis) = (new(_program, _parts, team), new(_dense));

    public Basis Basis { get; }

    /// <summary>The inactivated users in the parts that were solved.</summary>
    public int ColumnCount { get; private set; }

    /// <summary>Whether no part was refused for want of budget.</summary>
    public bool IsComplete { get; private set; }

    /// <summary>Solves the parts that the budget admits, unless the program itself is too large.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryReduce(Decoding decoding, in Stall stall, CheckList checks, Budget budget)
    {
        if (!_program.TryBuild(stall, checks, decoding.Frame.UserCount, budget.MaxBytes))
            return false;
        _parts.Find(_program);
        _matrices.Admit(decoding, budget);
        _matrices.Compute();

        Strip solutions = _matrices.Strip;
        var random = new RandomSymbols(decoding.Slots.Field);
        solutions.Reset(_program, SolutionBytes);
        for (int input = 0; input < _program.FirstStep; input++)
            random.Fill(solutions.Row(input));

        (ColumnCount, IsComplete) = (0, true);
        for (int part = 0; part < _parts.Count; part++)
        {
            if (_matrices.IsAdmitted(part))
                Reduce(part, decoding, stall.Inactive, checks);
            else
                IsComplete = false;
        }

        return true;
    }

    /// <summary>Removes from a set the users that depend on a refused part.</summary>
    public void RemoveRefused(in Stall stall, UserSet users)
    {
        Span<bool> isRefused = _isRefused.AsSpan(_program.FirstCheck);
        isRefused.Clear();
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
                users.Remove(stall.UserOf(node));
        }
    }

    /// <summary>Removes from a set the users that the solved parts do not determine.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void RemoveUndetermined(in Stall stall, RowEngine engine, UserSet users)
    {
        if (Basis.Rank == _program.FirstStep)
            return;
        Strip solutions = _matrices.Strip;
        solutions.Run(_program.FirstCheck, engine);
        for (int node = 0; node < _program.FirstCheck; node++)
        {
            if (solutions.Row(node).ContainsAnyExcept((byte)0))
                users.Remove(stall.UserOf(node));
        }
    }

    public void Dispose()
    {
        _program.Dispose();
        _parts.Dispose();
        _dense.Dispose();
        _freeColumns.Dispose();
        _isRefused.Dispose();
        _matrices.Dispose();
        Basis.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Reduce(int part, Decoding decoding, ReadOnlySpan<int> inactive, CheckList checks)
    {
        ReadOnlySpan<int> inputs = _parts.InputsOf(_parts[part]), rows = _parts.ChecksOf(_parts[part]);
        Rows matrix = _matrices[part];
        _dense.Reset(decoding.Slots.Field, decoding.Kernel, rows.Length, inputs.Length, payloadBytes: 0);
        for (int row = 0; row < rows.Length; row++)
            NativeMemory.Copy(matrix[row], _dense.Coefficients(row), (nuint)matrix.Stride);

        int rank = _dense.Reduce();
        for (int pivot = 0; pivot < rank; pivot++)
        {
            (int row, int column) = (_dense.PivotRow(pivot), _dense.PivotColumn(pivot));
            Basis.Add(checks[rows[row]], matrix[row], column, inactive[inputs[column]]);
        }

        Basis.EndBlock(rank, inputs.Length);
        ColumnCount += inputs.Length;
        CompleteSolutions(inputs, decoding);
    }

    /// <summary>Sets the inputs of the pivot columns to what the random ones of the free columns make them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CompleteSolutions(ReadOnlySpan<int> inputs, Decoding decoding)
    {
        Strip solutions = _matrices.Strip;
        (GaloisField field, SymbolPacking packing) = (decoding.Slots.Field, decoding.Slots.Packing);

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
            NativeMemory.Clear(solution, SolutionBytes);
            foreach (int free in _dense.IsDetermined(column) ? [] : _freeColumns.Span)
            {
                if (packing.Get(reduced, free) is not 0 and uint factor)
                    decoding.Engine.MultiplyAdd(solution, solutions[inputs[free]], field.NegateUnchecked(factor), SolutionBytes);
            }
        }
    }
}
