using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Plans;
using Ncsa.Kernels;

namespace Ncsa.Decode.Verification;

/// <summary>
/// Parities: equations, or combinations of one slot's equations, that packets must meet. A parity is written out like a step, and
/// the sum of its terms is its residual: the payload less what the packets give.
/// </summary>
internal sealed unsafe class ParityList(Arena arena)
{
    private const int ParitiesAhead = 16;

    // A combination has the complement of its place in the shares for an equation. Its shares end with a factor of zero.
    private readonly NativeList<(int Segment, int Equation)> _parities = new(arena);
    private readonly NativeList<(int Equation, uint Factor)> _shares = new(arena);

    public SlotTable Slots { get; private set; } = null!;

    public int Count => _parities.Count;

    /// <summary>The first segment of a parity's slot, and its equation there, which is negative for a combination.</summary>
    public (int Segment, int Equation) this[int parity] => _parities.Span[parity];

    public void Reset(SlotTable slots) => (Slots, _parities.Count, _shares.Count) = (slots, 0, 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int segment, int equation) => _parities.Add((segment, equation));

    /// <summary>Adds all equations of a slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddSlot(int segment)
    {
        for (int equation = 0, count = Slots.Segments[segment].Equations; equation < count; equation++)
            Add(segment, equation);
    }

    /// <summary>Adds a combination of a slot's equations, none of whose factors is zero.</summary>
    public void Add(int segment, ReadOnlySpan<(int Equation, uint Factor)> shares)
    {
        Add(segment, ~_shares.Count);
        foreach ((int Equation, uint Factor) share in shares)
            _shares.Add(share);
        _shares.Add(default);
    }

    /// <summary>Writes out as many of the parities from <paramref name="first"/> up to <paramref name="end"/> as fit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expand(int first, int end, Terms terms)
    {
        Debug.Assert(first >= 0 && first < end && end <= Count);
        var writer = new TermWriter(terms.Rows, terms.Factors);
        Segment* records = Slots.Segments;
        int count = 0;
        for (int parity = first; parity < end && count < Terms.MaxSteps && writer.Count <= Terms.NarrowTerms; parity++)
        {
            Prefetch.Line(records + _parities.Items[Math.Min(parity + (2 * ParitiesAhead), Count - 1)].Segment);
            Prefetch.Line(Slots.Users + records[_parities.Items[Math.Min(parity + ParitiesAhead, Count - 1)].Segment].FirstEdge);
            (int segment, int equation) = _parities.Items[parity];
            Segment* record = records + segment;
            if (Slots.Packing.IsBinary && !record->IsWide && equation >= 0 && record->Degree > 0)
            {
                int* users = Slots.Users + record->FirstEdge;
                writer.AddPayload(record->FirstRow + equation, 1);
                for (uint mask = (ushort)(record->Coefficients >> (16 * equation)); mask != 0; mask &= mask - 1)
                    writer.AddPacket(users[BitOperations.TrailingZeroCount(mask)], 1);
            }
            else
            {
                writer.Count = ExpandAny(segment, equation, writer);
            }

            terms.Ends[count++] = (int)writer.Count;
        }

        terms.StepCount = count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private nint ExpandAny(int segment, int equation, TermWriter writer)
    {
        SlotData slot = Slots.SlotAt(segment);
        GaloisField field = Slots.Field;
        if (equation >= 0)
        {
            writer.AddPayload(slot.FirstRow + equation, 1);
            for (int position = 0; position < slot.Degree; position++)
                writer.AddPacket(slot.Users[position], field.NegateUnchecked(slot.Coefficient(equation, position)));
            return writer.Count;
        }

        ReadOnlySpan<(int Equation, uint Factor)> shares = _shares.Span[~equation..];
        shares = shares[..shares.IndexOf((0, 0u))];
        foreach ((int share, uint factor) in shares)
            writer.AddPayload(slot.FirstRow + share, factor);
        for (int position = 0; position < slot.Degree; position++)
        {
            uint sum = 0;
            foreach ((int share, uint factor) in shares)
                sum = field.SubtractUnchecked(sum, field.MultiplyUnchecked(factor, slot.Coefficient(share, position)));
            writer.AddPacket(slot.Users[position], sum);
        }

        return writer.Count;
    }
}
