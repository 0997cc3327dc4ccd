using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Plans;
using Ncsa.Decode.Solving;
using Ncsa.Kernels;

namespace Ncsa.Decode.Inactivation;

/// <summary>
/// How everything found after a stall depends on the inactivated users: the plan's steps without their payloads and known
/// packets. Give each inactivated user a row of symbols as its input, and <see cref="Run"/> computes a row for each step and each
/// check.
/// </summary>
/// <remarks>Rows are short strips, and callers run as many strips as they need, so memory stays linear in the users.</remarks>
internal sealed unsafe class SymbolicProgram : IDisposable
{
    private const int MaxStripBytes = 256;

    // Users known before the stall depend on nobody. They all have this row, which no term refers to.
    private const int NoRow = 0;

    private const int TermBytes = sizeof(long) + sizeof(uint);

    // Narrow slots need at most this: two steps and two checks. More comes only from wide slots, and counts as dense memory.
    private const int FreeTermsPerEdge = 4;

    // Leaves room for the terms that are added before the next test.
    private const int MostTerms = int.MaxValue - (1 << 20);

    private readonly NativeBuffer<int> _rowOfUser = new();
    private readonly NativeBuffer<byte> _storage = new();
    private readonly NativeList<nint> _targets = new();
    private readonly NativeList<int> _ends = new();
    private readonly NativeList<nint> _sources = new();
    private readonly NativeList<uint> _factors = new();
    private readonly Terms _expanded = new();
    private RowEngine _engine = null!;
    private Rows _rows;
    private int _inputCount;
    private long _maxTerms;

    /// <summary>Whether the terms have passed their budget. The program is then incomplete, and must not be run.</summary>
    public bool IsOverBudget => _sources.Count > _maxTerms;

    public int StripBytes => (int)_rows.Stride;

    /// <summary>The number of steps and checks.</summary>
    public int Count => _ends.Count;

    /// <summary>The row of an inactivated user, by its place in the order of inactivation.</summary>
    public byte* Input(int index) => _rows[1 + index];

    /// <summary>The row of a step or check, by its place in the order of adding.</summary>
    public byte* Output(int index) => _rows[1 + _inputCount + index];

    public void Reset(Decoding decoding, ReadOnlySpan<int> inactive, long maxOutputs, long maxBytes)
    {
        _maxTerms = Math.Min(((long)FreeTermsPerEdge * decoding.Frame.Slots.EdgeCount) + (maxBytes / TermBytes), MostTerms);
        int strip = Math.Min((decoding.Frame.Slots.Packing.Bytes(inactive.Length) + 63) & ~63, MaxStripBytes);
        _rows = new Rows(_storage.Reserve((1 + inactive.Length + maxOutputs) * strip), strip);
        (_engine, _inputCount) = (decoding.Engine, inactive.Length);
        _targets.Count = _ends.Count = _sources.Count = _factors.Count = 0;
        int* rowOfUser = _rowOfUser.Fill(decoding.Frame.UserCount);
        for (int i = 0; i < inactive.Length; i++)
            rowOfUser[inactive[i]] = 1 + i;
    }

    /// <summary>Adds the steps from <paramref name="first"/> to the plan's end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddSteps(Plan plan, int first)
    {
        int* rowOfUser = _rowOfUser.Pointer;
        for (; first < plan.Count && !IsOverBudget; first += _expanded.StepCount)
        {
            plan.Expand(first, plan.Count, _expanded);
            MakeRoom(_expanded.Count);
            for (int step = 0, term = 0; step < _expanded.StepCount; step++)
            {
                for (; term < _expanded.Ends[step]; term++)
                    AddTerm(_expanded.Rows[term] is >= 0 and int user ? rowOfUser[user] : NoRow, _expanded.Factors[term]);
                rowOfUser[plan.Steps.Items[first + step].User] = 1 + _inputCount + Count;
                EndOutput();
            }
        }
    }

    /// <summary>Adds the left side of an equation as a check, unless nobody in it was unknown at the stall.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryAddCheck(in SlotData slot, int equation)
    {
        int before = _sources.Count;
        MakeRoom(slot.Degree);
        for (int position = 0; position < slot.Degree; position++)
        {
            uint coefficient = slot.Coefficient(equation, position);
            AddTerm(_rowOfUser.Pointer[slot.Users[position]] & -(coefficient != 0 ? 1 : 0), coefficient);
        }

        if (_sources.Count == before)
            return false;
        EndOutput();
        return true;
    }

    public void ClearInputs() => NativeMemory.Clear(Input(0), (nuint)(_inputCount * _rows.Stride));

    /// <summary>Computes the first <paramref name="bytes"/> of the first <paramref name="count"/> outputs.</summary>
    public void Run(int count, int bytes) => _engine.Run(new RowProgram
    {
        Targets = (byte**)_targets.Items,
        Ends = _ends.Items,
        Sources = (byte**)_sources.Items,
        Factors = _factors.Items,
        Count = count,
        Length = (nuint)((bytes + 63) & ~63),
    });

    public void Dispose()
    {
        _rowOfUser.Dispose();
        _storage.Dispose();
        _targets.Dispose();
        _ends.Dispose();
        _sources.Dispose();
        _factors.Dispose();
        _expanded.Dispose();
    }

    private void MakeRoom(int terms)
    {
        _sources.Room(terms);
        _factors.Room(terms);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddTerm(int row, uint factor)
    {
        _sources.Items[_sources.Count] = (nint)_rows[row];
        _factors.Items[_sources.Count] = factor;
        _factors.Count = _sources.Count += row != NoRow ? 1 : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EndOutput()
    {
        _targets.Add((nint)Output(Count));
        _ends.Add(_sources.Count);
    }
}
