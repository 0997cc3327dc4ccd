using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Solving;
using Ncsa.Decode.Verification;

namespace Ncsa.Decode.Repair;

/// <summary>
/// Holds a decode against its spare equations. Each is a parity, and traced back to the payloads a parity is a combination
/// of equations that must vanish. Equations are named by their payload rows, which must be numbered as they are.
/// </summary>
/// <remarks>After <see cref="ListParities"/> and one test, ask it one question, since each uses up the weights.</remarks>
internal sealed unsafe class Examiner(Arena arena, long maxBytes)
{
    private readonly NativeBuffer<ushort> _stepsOfSlot = new(arena);
    private readonly NativeList<int> _failing = new(arena), _suspects = new(arena);
    private readonly ParityFinder _finder = new(arena);
    private readonly ParityList _parities = new(arena);
    private readonly Residuals _residuals = new(arena);
    private readonly Weights _weights = new(arena);
    private readonly ErrorSpace _errors = new(arena, maxBytes);
    private Decoding _decoding = null!;
    private Derivation _derivation;
    private int _firstStep;
    private bool _hasAllErrors;

    /// <summary>The number of independent parities.</summary>
    public int SpareEquations { get; private set; }

    /// <summary>The number of independent residuals that <see cref="TestAll"/> found.</summary>
    public int ErrorCount => _errors.Rank;

    private int HalfBytes => _weights.Bytes / 2;

    /// <summary>Starts on a decode.</summary>
    /// <param name="decoding">The decode.</param>
    /// <param name="derivation">How it went.</param>
    /// <param name="trusted">The users from before the stall, if their packets are beyond doubt.</param>
    /// <param name="distrusted">The first segments of slots that give no parities.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ListParities(Decoding decoding, in Derivation derivation, UserSet? trusted, ReadOnlySpan<int> distrusted)
    {
        (_decoding, _derivation, _firstStep) = (decoding, derivation, trusted is null ? 0 : derivation.PlainSteps);
        SlotTable slots = decoding.Slots;
        UserSet solved = derivation.Solved(decoding);
        ReadOnlySpan<ushort> steps = StepCounts.Of(derivation.Plan.Steps.Span, slots, distrusted, _stepsOfSlot);
        _parities.Reset(slots);
        int used = derivation.Inactivation?.Basis.Rank ?? 0;
        for (int segment = 0; segment < steps.Length; segment++)
        {
            Segment* record = slots.Segments + segment;
            if (steps[segment] >= record->Equations || record->IsContinuation || IsAmong(segment, trusted))
                continue;
            _finder.AddParities(segment, solved, decoding.Kernel, _parities);
            used += steps[segment];
        }

        SpareEquations = _parities.Count - used;
        _weights.Draw(decoding, _parities.Count);
    }

    /// <summary>Whether all parities pass. If not, it learns what it needs for <see cref="FindSuspects"/>.</summary>
    public bool TestAll()
    {
        _errors.Reset(_decoding, HalfBytes);
        _hasAllErrors = true;
        return Test(leftOut: []);
    }

    /// <summary>Whether all parities pass, apart from the equations that were left out, which are in order.</summary>
    public bool TestKept(ReadOnlySpan<int> leftOut)
    {
        _hasAllErrors = false;
        return Test(leftOut);
    }

    /// <summary>
    /// The equations, in order, that some parity contains and that no combination of parities whose residuals cancel does. Such a
    /// combination contains no wrong equation while the errors are independent. Half of each weight is for either question.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<int> FindSuspects()
    {
        if (!_hasAllErrors)
            return [];

        _errors.Cancel();
        _weights.TraceBack(_parities, _derivation, _firstStep);
        (Rows weights, int half) = (_weights.OfEquations, HalfBytes);
        _suspects.Count = 0;
        for (int equation = 0, count = _decoding.Slots.EquationCount; equation < count; equation++)
        {
            if (Weights.IsZero(weights[equation], half) && !Weights.IsZero(weights[equation] + half, half))
                _suspects.Add(equation);
        }

        return _suspects.Span;
    }

    /// <summary>Removes from a set the users whose packets depend on an equation that no parity contains.</summary>
    public void RemoveUnconfirmed(UserSet users) => RemoveDependents(users, ofContained: false);

    /// <summary>Removes from a set the users whose packets depend on an equation that a failing parity contains.</summary>
    public void RemoveDoubtful(UserSet users)
    {
        _weights.Draw(_decoding, _parities.Count);
        for (int parity = 0, next = 0; parity < _parities.Count; parity++)
        {
            if (next < _failing.Count && _failing.Items[next] == parity)
                next++;
            else
                Weights.Clear(_weights.OfParities[parity], _weights.Bytes);
        }

        RemoveDependents(users, ofContained: true);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsAmong(int segment, UserSet? users)
    {
        if (users is null)
            return false;
        SlotData slot = _decoding.Slots.SlotAt(segment);
        foreach (int user in new ReadOnlySpan<int>(slot.Users, slot.Degree))
        {
            if (!users.Contains(user))
                return false;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Test(ReadOnlySpan<int> leftOut)
    {
        ReplayRows rows = _decoding.ReplayRows;
        _failing.Count = 0;
        for (int first = 0; first < _parities.Count && rows.PacketBytes > 0; first += _residuals.Count)
        {
            _residuals.Compute(_parities, first, _parities.Count, rows);
            _decoding.Outcome.RowOperations += _residuals.RowOperations;
            for (int i = 0; i < _residuals.Count; i++)
            {
                if (_residuals.IsZero(i) || IsLeftOut(first + i, leftOut))
                    continue;
                _failing.Add(first + i);
                _hasAllErrors = _hasAllErrors && _errors.TryAdd(_residuals[i], _weights.OfParities[first + i]);
            }
        }

        return _failing.Count == 0;
    }

    // An equation that was left out has lost its coefficients but not its payload, so it is a parity by itself.
    private bool IsLeftOut(int parity, ReadOnlySpan<int> leftOut) => !leftOut.IsEmpty
        && _parities[parity] is (int segment, >= 0 and int equation)
        && leftOut.BinarySearch(_decoding.Slots.Segments[segment].FirstRow + equation) >= 0;

    /// <summary>Puts random errors on the equations that parities contain, or on the others, and sees who they reach.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RemoveDependents(UserSet users, bool ofContained)
    {
        _weights.TraceBack(_parities, _derivation, _firstStep);
        (Rows equations, Rows packets, int bytes) = (_weights.OfEquations, _weights.OfUsers, _weights.Bytes);
        var random = new RandomSymbols(_decoding.Slots.Field);
        for (int equation = 0, count = _decoding.Slots.EquationCount; equation < count; equation++)
        {
            byte* row = equations[equation];
            if (Weights.IsZero(row, bytes) != ofContained)
                random.Fill(new Span<byte>(row, bytes));
            else
                Weights.Clear(row, bytes);
        }

        _derivation.Replay(_weights.ReplayRows);
        for (int user = 0, count = _decoding.Frame.UserCount; user < count; user++)
        {
            if (!Weights.IsZero(packets[user], bytes))
                users.Remove(user);
        }
    }
}
