using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Dense;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Plans;
using Ncsa.Decode.Solving;
using Ncsa.Kernels;

namespace Ncsa.Decode.Inactivation;

/// <summary>The dense system that the equations left over from planning, the checks, impose on the inactivated users.</summary>
internal sealed unsafe class InactiveSystem : IDisposable
{
    private readonly SymbolicProgram _program = new();
    private readonly DenseSystem _dense = new();
    private readonly Substitution _substitution = new();
    private readonly NativeList<(int Segment, int Equation)> _checks = new();
    private readonly NativeBuffer<byte> _coefficientStorage = new();
    private readonly NativeBuffer<int> _basis = new();
    private readonly NativeList<int> _freeColumns = new();
    private Decoding _decoding = null!;
    private SymbolPacking _packing;
    private Rows _coefficients;
    private int _columns;
    private int _stepCount;
    private long _maxBytes;

    public int Rank { get; private set; }

    /// <summary>Whether the system so far is within its memory limit. If not, it may be incomplete.</summary>
    public bool Fits => !_program.IsOverBudget && BytesNeeded <= _maxBytes;

    /// <summary>The memory for the checks as they are, for their reduction, and for packets that may stay undetermined.</summary>
    private long BytesNeeded
    {
        get
        {
            Frame frame = _decoding.Frame;
            long structure = DenseSystem.BytesNeeded(frame.Field, _checks.Count, _columns, 0);
            long basis = DenseSystem.BytesNeeded(frame.Field, Math.Min(_checks.Count, _columns), _columns, frame.PacketBytes);
            return ((long)_checks.Count * _packing.Bytes(_columns)) + Math.Max(structure, basis)
                + ((long)_columns * frame.PacketBytes);
        }
    }

    private int StripSymbols => _program.StripBytes * 8 / _packing.Bits;

    public void Reset(Decoding decoding, Plan plan, int firstStep, ReadOnlySpan<int> inactive, int maxChecks, long maxBytes)
    {
        (_decoding, _packing, _maxBytes) = (decoding, decoding.Frame.Slots.Packing, maxBytes);
        (_columns, _stepCount, _checks.Count) = (inactive.Length, plan.Count - firstStep, 0);
        _program.Reset(decoding, inactive, (long)_stepCount + maxChecks, maxBytes);
        _program.AddSteps(plan, firstStep);
    }

    /// <summary>Adds a slot's equations as checks.</summary>
    public void AddSlot(int segment)
    {
        SlotData slot = _decoding.Frame.SlotAt(segment);
        for (int equation = 0; equation < slot.Equations && !_program.IsOverBudget; equation++)
        {
            if (_program.TryAddCheck(slot, equation))
                _checks.Add((segment, equation));
        }
    }

    /// <summary>
    /// Finds the rank and a basis of the checks without payloads, so that the redundant ones cost no payload work.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ReduceStructure()
    {
        ComputeCoefficients();
        _dense.Reset(_decoding.Frame.Field, _decoding.Kernel, _checks.Count, _columns, 0);
        for (int check = 0; check < _checks.Count; check++)
            NativeMemory.Copy(_coefficients[check], _dense.Coefficients(check), (nuint)_coefficients.Stride);
        Rank = _dense.Reduce();

        int* basis = _basis.Reserve(Rank);
        for (int pivot = 0; pivot < Rank; pivot++)
            basis[pivot] = _dense.PivotRow(pivot);
    }

    /// <summary>
    /// Solves the basis for the inactivated users' packets, taking free ones as zero. The decoding's packets must be those that
    /// follow from all inactivated packets being zero.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolvePayloads(ReadOnlySpan<int> inactive)
    {
        Frame frame = _decoding.Frame;
        _dense.Reset(frame.Field, _decoding.Kernel, Rank, _columns, frame.PacketBytes);
        for (int row = 0; row < Rank; row++)
        {
            int check = _basis.Pointer[row];
            (int segment, int equation) = _checks.Items[check];
            NativeMemory.Copy(_coefficients[check], _dense.Coefficients(row), (nuint)_coefficients.Stride);
            SlotData slot = frame.SlotAt(segment);
            _decoding.RowOperations += _substitution.WriteResidual(slot, equation, _decoding, _dense.Payload(row));
        }

        _dense.Reduce();
        _decoding.RowOperations += _dense.RowOperations + Rank;
        for (int pivot = 0; pivot < Rank; pivot++)
        {
            byte* packet = _decoding.Packets[inactive[_dense.PivotColumn(pivot)]];
            NativeMemory.Copy(_dense.Payload(_dense.PivotRow(pivot)), packet, (nuint)frame.PacketBytes);
        }
    }

    /// <summary>
    /// Removes from the recovered users those that the system does not determine. A user is determined exactly when it is zero
    /// in every solution of the homogeneous system, so a basis of those solutions is run through the steps.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ForgetUndetermined(ReadOnlySpan<int> inactive, ReadOnlySpan<Step> steps)
    {
        _freeColumns.Count = 0;
        for (int column = 0; column < _columns; column++)
        {
            if (_dense.PivotOf(column) < 0)
                _freeColumns.Add(column);
            if (!_dense.IsDetermined(column))
                _decoding.Recovered.Remove(inactive[column]);
        }

        for (int first = 0; first < _freeColumns.Count; first += StripSymbols)
        {
            var free = new ReadOnlySpan<int>(_freeColumns.Items + first, Math.Min(StripSymbols, _freeColumns.Count - first));
            WriteHomogeneousSolutions(free);
            int bytes = _packing.Bytes(free.Length);
            _program.Run(_stepCount, bytes);
            for (int step = 0; step < _stepCount; step++)
            {
                if (new ReadOnlySpan<byte>(_program.Output(step), (bytes + 15) & ~15).ContainsAnyExcept((byte)0))
                    _decoding.Recovered.Remove(steps[step].User);
            }
        }
    }

    public void Dispose()
    {
        _program.Dispose();
        _dense.Dispose();
        _substitution.Dispose();
        _checks.Dispose();
        _coefficientStorage.Dispose();
        _basis.Dispose();
        _freeColumns.Dispose();
    }

    /// <summary>Runs the identity through the program, which leaves each check's coefficients in its output.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ComputeCoefficients()
    {
        int rowBytes = _packing.Bytes(_columns);
        _coefficients = new Rows(_coefficientStorage.Reserve((long)_checks.Count * rowBytes), rowBytes);
        for (int first = 0; first < _columns && _checks.Count > 0; first += StripSymbols)
        {
            int symbols = Math.Min(StripSymbols, _columns - first);
            int offset = _packing.Bytes(first), bytes = _packing.Bytes(symbols);
            _program.ClearInputs();
            for (int symbol = 0; symbol < symbols; symbol++)
                _packing.Set(_program.Input(first + symbol), symbol, 1);
            _program.Run(_program.Count, bytes);
            for (int check = 0; check < _checks.Count; check++)
                NativeMemory.Copy(_program.Output(_stepCount + check), _coefficients[check] + offset, (nuint)bytes);
        }
    }

    /// <summary>Sets the inputs to one solution for each free column: 1 there, 0 in the other free columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteHomogeneousSolutions(ReadOnlySpan<int> free)
    {
        GaloisField field = _decoding.Frame.Field;
        _program.ClearInputs();
        for (int symbol = 0; symbol < free.Length; symbol++)
            _packing.Set(_program.Input(free[symbol]), symbol, 1);
        for (int pivot = 0; pivot < Rank; pivot++)
        {
            int column = _dense.PivotColumn(pivot);
            if (_dense.IsDetermined(column))
                continue;
            byte* reduced = _dense.Coefficients(_dense.PivotRow(pivot)), input = _program.Input(column);
            for (int symbol = 0; symbol < free.Length; symbol++)
                _packing.Set(input, symbol, field.NegateUnchecked(_packing.Get(reduced, free[symbol])));
        }
    }
}
