using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Solving;
using Ncsa.Decode.Verification;

namespace Ncsa.Decode.Repair;

/// <summary>Holds a decode against its spare equations, to say which equations are wrong and which packets are sure.</summary>
/// <remarks>
/// Each spare equation is a parity. Traced back through the plan, a parity is a combination of received equations that must
/// vanish, and its residual is the same combination of their errors. Weighing the parities at random and tracing all back at once
/// gives each equation a signature, a weighted sum of its column below. Users x and y came from a and b; c has the error E:
/// <code>
///   equation     a: x   b: y   c: x+y   d: x   e: y    residual
///   parity c      1      1       1       ·      ·         E
///   parity d      1      ·       ·       1      ·         0      passes, and clears a and d
///   parity e      ·      1       ·       ·      1         0      passes, and clears b and e
/// </code>
/// So c is the suspect. Had a been wrong, c and d would both fail with E, but their sum would pass and clear all but a.
/// Invariant: an equation in any combination of parities that passes is sound, unless errors cancel.
/// <code>
///   Test ─┬─ all pass ──▶ RemoveUnconfirmed
///         └─ some fail ─▶ FindSuspects, to decode and test again without them; or RemoveDoubtful, to give up
/// </code>
/// Equations are named by their payload rows, which must be numbered as they are: see <see cref="KeptEquations.NumberRows"/>.
/// </remarks>
internal sealed unsafe class Examiner(Arena arena, long maxBytes)
{
    // One more error lies in the span of those found, and so goes unseen, with probability 2^-(the bits left in a packet).
    private const int BitsToConfirm = 16;

    // The same for a sound equation looking like a suspect, and the bits in the combinations that pass.
    private const int BitsToLocate = 32;

    private readonly NativeBuffer<ushort> _stepsOfSlot = new(arena);
    private readonly NativeBuffer<byte> _packet = new(arena);
    private readonly NativeList<int> _failing = new(arena);
    private readonly ParityFinder _finder = new(arena);
    private readonly ParityList _parities = new(arena);
    private readonly Residuals _residuals = new(arena);
    private readonly Weights _weights = new(arena);
    private readonly Canceller _errors = new(arena, maxBytes);
    private readonly Locator _locator = new(arena);
    private readonly SlotCombinations _combinations = new(arena);
    private Decoding _decoding = null!;
    private Derivation _derivation;
    private int _firstStep, _spareEquations, _mostEquations;

    /// <summary>Whether packets are long enough to show another error, beside those that suspects were found for.</summary>
    public bool WouldSeeMore => BitsLeft >= BitsToConfirm || PacketBits == 0;

    private double SymbolBits => Math.Log2(_decoding.Slots.Field.Order);

    private double PacketBits => RandomSymbols.BitsIn(_decoding.Slots.Field, _decoding.Frame.PacketBytes);

    private double BitsLeft => PacketBits - (_errors.Rank * SymbolBits);

    private double PassingBits => (_spareEquations - _errors.Rank) * SymbolBits;

    private bool DoErrorsFillAPacket => _errors.Rank > 1 && BitsLeft < Math.Min(BitsToConfirm, PacketBits / 2);

    /// <summary>Starts on a decode, and returns whether all of its parities pass.</summary>
    /// <param name="decoding">The decode.</param>
    /// <param name="derivation">How it went.</param>
    /// <param name="leftOut">The equations that it left out, in order.</param>
    /// <param name="trusted">The users from before the stall, if their packets are beyond doubt.</param>
    /// <param name="distrusted">The first segments of slots that give no parities.</param>
    public bool Test(
        Decoding decoding,
        in Derivation derivation,
        ReadOnlySpan<int> leftOut,
        UserSet? trusted = null,
        ReadOnlySpan<int> distrusted = default)
    {
        (_decoding, _derivation, _firstStep) = (decoding, derivation, trusted is null ? 0 : derivation.PlainSteps);
        _errors.Reset(decoding, rowBytes: 0, weightBytes: 0);
        ListParities(trusted, distrusted);
        _spareEquations -= leftOut.Length;
        ListFailing(leftOut);
        return _failing.Count == 0;
    }

    /// <summary>
    /// The equations that explain the errors in the simplest way that any do: alone, within a slot, or in pairs. Errors of the
    /// later kinds remain for the next test. It is empty if the errors cannot be located.
    /// </summary>
    public ReadOnlySpan<int> FindSuspects()
    {
        Debug.Assert(_failing.Count > 0);
        _weights.Draw(_decoding, _parities.Count, _mostEquations, halves: 2);

        // Errors that fill a packet may be many more than are seen. If they also use up the spare equations, leaving out nearly
        // any would bring agreement.
        if (!TryCancelResiduals() || (DoErrorsFillAPacket && PassingBits < BitsToLocate))
            return [];

        _weights.TraceBack(_parities, _derivation, _firstStep);
        _locator.Reset(_decoding, _weights);
        _locator.SearchEquations();
        int alone = _locator.Suspects.Length;
        _locator.SearchSlots();

        // Where single equations explain errors, whole slots share the blame only if a user may have been misheard.
        if (alone > 0 && _locator.Suspects.Length > alone && !DoErrorsSpanAPacket())
            return _locator.Suspects[..alone];

        // Among n² pairs, some would match by chance if few combinations passed, or if there were errors beyond those seen.
        double pairBits = 2 * Math.Log2(_decoding.Slots.EquationCount);
        if (_locator.Suspects.IsEmpty && !DoErrorsFillAPacket && PassingBits >= BitsToConfirm + pairBits)
            _locator.SearchPairs();
        return _locator.Suspects;
    }

    /// <summary>Removes from a set the users whose packets could be changed by errors in one slot that no parity sees.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void RemoveUnconfirmed(UserSet users)
    {
        _weights.Draw(_decoding, _parities.Count, _mostEquations, halves: 1);
        _weights.TraceBack(_parities, _derivation, _firstStep);
        (SlotTable slots, Rows signatures, int bytes) = (_decoding.Slots, _weights.OfEquations, _weights.Bytes);
        _combinations.Reset(_decoding, bytes);
        for (int segment = 0; segment < slots.SegmentCount; segment = slots.Next(segment))
        {
            (Rows own, int count) = (signatures.From(slots.Segments[segment].FirstRow), slots.Segments[segment].Equations);
            bool seesAll = _combinations.Rank(own, count, bytes) == count;
            for (int i = 0; i < count; i++)
            {
                if (seesAll)
                    Weights.Clear(own[i], bytes);
                else
                    NativeMemory.Copy(_combinations.Weights[i], own[i], (nuint)bytes);
            }
        }

        RemoveReached(users);
    }

    /// <summary>Removes from a set the users whose packets depend on an equation that a failing parity contains.</summary>
    public void RemoveDoubtful(UserSet users)
    {
        _weights.Draw(_decoding, _parities.Count, mostEquations: 1, halves: 1);
        for (int parity = 0, next = 0; parity < _parities.Count; parity++)
        {
            if (next < _failing.Count && _failing.Items[next] == parity)
                next++;
            else
                Weights.Clear(_weights.OfParities[parity], _weights.Bytes);
        }

        _weights.TraceBack(_parities, _derivation, _firstStep);
        var random = new RandomSymbols(_decoding.Slots.Field);
        for (int equation = 0; equation < _decoding.Slots.EquationCount; equation++)
        {
            if (!Weights.IsZero(_weights.OfEquations[equation], _weights.Bytes))
                random.Fill(new Span<byte>(_weights.OfEquations[equation], _weights.Bytes));
        }

        RemoveReached(users);
    }

    /// <summary>Lists what the slots say about solved users, unless they gave a step for each equation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ListParities(UserSet? trusted, ReadOnlySpan<int> distrusted)
    {
        SlotTable slots = _decoding.Slots;
        UserSet solved = _derivation.Solved(_decoding);
        ReadOnlySpan<ushort> steps = StepCounts.Of(_derivation.Plan.Steps.Span, slots, distrusted, _stepsOfSlot);
        _parities.Reset(slots);
        (int used, int most) = (_derivation.Inactivation?.Basis.Rank ?? 0, 0);
        for (int segment = 0; segment < steps.Length; segment = slots.Next(segment))
        {
            int equations = slots.Segments[segment].Equations;
            most = Math.Max(most, equations);
            if (steps[segment] >= equations || (trusted is not null && IsAmong(segment, trusted)))
                continue;
            _finder.AddParities(segment, solved, _decoding.Kernel, _parities);
            used += steps[segment];
        }

        (_spareEquations, _mostEquations) = (_parities.Count - used, Math.Min(most, SlotCombinations.MaxEquations));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsAmong(int segment, UserSet users)
    {
        SlotData slot = _decoding.Slots.SlotAt(segment);
        foreach (int user in new ReadOnlySpan<int>(slot.Users, slot.Degree))
        {
            if (!users.Contains(user))
                return false;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ListFailing(ReadOnlySpan<int> leftOut)
    {
        _failing.Count = 0;
        for (int first = 0; first < _parities.Count && _decoding.Frame.PacketBytes > 0; first += _residuals.Count)
        {
            ComputeResiduals(first);
            for (int i = 0; i < _residuals.Count; i++)
            {
                if (!_residuals.IsZero(i) && !IsLeftOut(first + i, leftOut))
                    _failing.Add(first + i);
            }
        }
    }

    // An equation that was left out has lost its coefficients but not its payload, so it is a parity by itself.
    private bool IsLeftOut(int parity, ReadOnlySpan<int> leftOut) => !leftOut.IsEmpty
        && _parities[parity] is (int segment, >= 0 and int equation)
        && leftOut.BinarySearch(_decoding.Slots.Segments[segment].FirstRow + equation) >= 0;

    private void ComputeResiduals(int firstParity)
    {
        _decoding.Cancellation.ThrowIfCancellationRequested();
        _residuals.Compute(_parities, firstParity, _parities.Count, _decoding.ReplayRows);
        _decoding.Outcome.RowOperations += _residuals.RowOperations;
    }

    /// <summary>Makes the first half of the weights that of passing combinations, unless errors are too many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryCancelResiduals()
    {
        _errors.Reset(_decoding, _decoding.Frame.PacketBytes, _weights.Bytes / 2);
        (int first, int end) = (0, 0);
        foreach (int parity in _failing.Span)
        {
            if (parity >= end)
            {
                ComputeResiduals(first = parity);
                end = first + _residuals.Count;
            }

            if (!_errors.TryAdd(_residuals[parity - first], _weights.OfParities[parity]))
                return false;
        }

        _errors.Cancel();
        return true;
    }

    // The error of a misheard slot is a user's packet. What was decoded for that user differs from it only by errors.
    private bool DoErrorsSpanAPacket()
    {
        (UserSet recovered, int users, int bytes) = (_decoding.Recovered, _decoding.Frame.UserCount, _decoding.Frame.PacketBytes);
        for (int user = 0; (user = recovered.Next(user, users)) < users; user++)
        {
            _decoding.Cancellation.ThrowIfCancellationRequested();
            _decoding.Packet(user).CopyTo(_packet.AsSpan(bytes));
            if (_errors.Spans(_packet.Pointer))
                return true;
        }

        return false;
    }

    /// <summary>Takes the weights of the equations as errors, and removes the users whose packets they would change.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RemoveReached(UserSet users)
    {
        _derivation.Replay(_weights.ReplayRows);
        (Rows changes, int bytes) = (_weights.OfUsers, _weights.Bytes);
        for (int user = 0, count = _decoding.Frame.UserCount; user < count; user++)
        {
            if (!Weights.IsZero(changes[user], bytes))
                users.Remove(user);
        }
    }
}
