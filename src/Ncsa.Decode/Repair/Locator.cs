using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Solving;

namespace Ncsa.Decode.Repair;

/// <summary>Searches the equations' signatures for the places of errors.</summary>
/// <remarks>
/// A signature has two halves: the equation's weight in combinations of parities that pass, and in combinations of any parities.
/// Some equations <i>explain</i> an error if a combination of their signatures is zero in the first half and not in the second:
/// one error on all of them would be seen, and yet would leave every passing combination passing.
/// </remarks>
internal sealed unsafe class Locator(Arena arena)
{
    private readonly NativeList<int> _suspects = new(arena);
    private readonly NativeList<(ulong Passing, ulong Any, int First, int Count)> _places = new(arena);
    private readonly NativeBuffer<byte> _row = new(arena);
    private readonly SlotCombinations _combinations = new(arena);
    private readonly Canceller _normalizer = new(arena);
    private Decoding _decoding = null!;
    private Rows _signatures;
    private int _half;

    /// <summary>What the searches since <see cref="Reset"/> found, each after the last.</summary>
    public ReadOnlySpan<int> Suspects => _suspects.Span;

    public void Reset(Decoding decoding, Weights weights) =>
        (_decoding, _signatures, _half, _suspects.Count) = (decoding, weights.OfEquations, weights.Bytes / 2, 0);

    /// <summary>Finds the equations that explain an error alone, as noise in a payload does. It comes first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SearchEquations()
    {
        for (int equation = 0, count = _decoding.Slots.EquationCount; equation < count; equation++)
        {
            byte* any = _signatures[equation] + _half;
            if (IsCleared(equation) || Weights.IsZero(any, _half))
                continue;
            _suspects.Add(equation);

            // Or its slot would explain the same error again.
            Weights.Clear(any, _half);
        }
    }

    /// <summary>
    /// Finds the equations that explain an error with others of their slot, as when a user was missed there. Beside any suspect,
    /// it also adds the equations that no parity contains, since they may have the same error.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SearchSlots()
    {
        SlotTable slots = _decoding.Slots;
        _combinations.Reset(_decoding, _half);
        for (int segment = 0, next = 0, alone = _suspects.Count; segment < slots.SegmentCount; segment = slots.Next(segment))
        {
            (int first, int count) = (slots.Segments[segment].FirstRow, slots.Segments[segment].Equations);
            Rows own = _signatures.From(first);
            bool explains = count is > 1 and <= SlotCombinations.MaxEquations
                && _combinations.Rank(own, count, 2 * _half) > _combinations.Rank(own, count, _half);
            bool isSuspect = explains || (count > 0 && next < alone && Suspects[next] < first + count);
            for (int i = 0; isSuspect && i < count; i++)
            {
                if (next < alone && Suspects[next] == first + i)
                    next++;
                else if (!IsCleared(first + i) || (explains && !Weights.IsZero(_combinations.Weights[i], _half)))
                    _suspects.Add(first + i);
            }
        }
    }

    /// <summary>
    /// Finds two places that explain an error together, as when the same bit is flipped twice. Scaled alike, their first halves
    /// are equal and their second are not, so sorting brings them together. The other searches must have found nothing.
    /// </summary>
    public void SearchPairs()
    {
        ListPlaces();
        var places = _places.Span;
        places.Sort();
        for (int first = 0, end = 0; first < places.Length; first = end)
        {
            while (end < places.Length && places[end].Passing == places[first].Passing)
                end++;
            if (places[first].Any == places[end - 1].Any)
                continue;
            foreach ((_, _, int equation, int count) in places[first..end])
            {
                for (int i = 0; i < count; i++)
                    _suspects.Add(equation + i);
            }
        }
    }

    /// <summary>A place is an equation, or over GF(2) both equations of a slot, so a user may be missed twice.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ListPlaces()
    {
        SlotTable slots = _decoding.Slots;
        _places.Count = 0;
        _normalizer.Reset(_decoding, 2 * _half, weightBytes: 0);
        for (int segment = 0; segment < slots.SegmentCount; segment = slots.Next(segment))
        {
            (int first, int count) = (slots.Segments[segment].FirstRow, slots.Segments[segment].Equations);
            for (int i = 0; i < count; i++)
                AddPlace(first + i, count: 1);
            if (count == 2 && slots.Packing.IsBinary && IsCleared(first) && IsCleared(first + 1))
                AddPlace(first, count);
        }
    }

    private void AddPlace(int first, int count)
    {
        byte* sum = _row.Reserve(2 * _half);
        NativeMemory.Copy(_signatures[first], sum, (nuint)(2 * _half));
        if (count == 2)
            _decoding.Engine.Add(sum, _signatures[first + 1], (nuint)(2 * _half));
        if (Weights.IsZero(sum, _half))
            return;
        _normalizer.Normalize(sum);
        _places.Add((Hash(sum), Hash(sum + _half), first, count));
    }

    private ulong Hash(byte* half) => XxHash64.HashToUInt64(new ReadOnlySpan<byte>(half, _half));

    /// <summary>Whether a passing combination contains the equation, which then has no error of its own.</summary>
    private bool IsCleared(int equation) => !Weights.IsZero(_signatures[equation], _half);
}
