using System.Runtime.InteropServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Solving;

namespace Ncsa.Decode.Repair;

/// <summary>Leaves equations out of a decode. Other decoders may be reading its frame, so that is done in a copy.</summary>
/// <remarks>Each method returns the decoding to go on with. There is one copy, which later calls change.</remarks>
internal sealed unsafe class KeptEquations(Arena arena)
{
    private readonly Decoding _kept = new();
    private readonly SlotTable _copy = new(arena);
    private readonly NativeBuffer<byte> _payloads = new(arena);
    private readonly NativeList<int> _leftOut = new(arena);

    /// <summary>The equations that <see cref="LeaveOut"/> was given since <see cref="Reset"/>, in order and each once.</summary>
    public ReadOnlySpan<int> LeftOut => _leftOut.Span;

    public void Reset() => _leftOut.Count = 0;

    /// <summary>
    /// Makes each equation's payload row its number in the frame, as an <see cref="Examiner"/> needs. Payloads in place may be
    /// in any order, or shared, and are then copied. Call it before planning.
    /// </summary>
    public Decoding NumberRows(Decoding decoding)
    {
        if (!decoding.Frame.Payloads.IsBorrowed || AreNumbered(decoding.Slots))
            return decoding;

        (Rows received, int bytes) = (decoding.ReplayRows.Payloads, decoding.Frame.PacketBytes);
        var numbered = new Rows(_payloads.Reserve((long)decoding.Slots.EquationCount * bytes), bytes);
        Use(decoding, numbered);
        for (int segment = 0, row = 0; segment < _copy.SegmentCount; segment = _copy.Next(segment))
        {
            Segment* record = _copy.Segments + segment;
            for (int equation = 0; equation < record->Equations; equation++)
                NativeMemory.Copy(received[record->FirstRow + equation], numbered[row + equation], (nuint)bytes);
            (record->FirstRow, row) = (row, row + record->Equations);
        }

        return _kept;
    }

    /// <summary>Zeroes the coefficients of some more equations.</summary>
    public Decoding LeaveOut(Decoding decoding, ReadOnlySpan<int> equations)
    {
        Use(decoding, decoding.ReplayRows.Payloads);
        foreach (int equation in equations)
            _leftOut.Add(equation);
        Span<int> all = _leftOut.Span;
        all.Sort();
        _leftOut.Count = 0;
        var place = new EquationCursor(_copy);
        foreach (int equation in all)
        {
            if (LeftOut.EndsWith(equation))
                continue;
            _leftOut.Add(equation);
            place.MoveTo(equation);
            _copy.SlotAt(place.Segment).ZeroCoefficients(place.Equation);
        }

        return _kept;
    }

    /// <summary>Zeroes the coefficients of whole slots, given by their first segments.</summary>
    public Decoding LeaveOutSlots(Decoding decoding, ReadOnlySpan<int> segments)
    {
        Use(decoding, decoding.ReplayRows.Payloads);
        foreach (int segment in segments)
        {
            for (int equation = 0; equation < _copy.Segments[segment].Equations; equation++)
                _copy.SlotAt(segment).ZeroCoefficients(equation);
        }

        return _kept;
    }

    private static bool AreNumbered(SlotTable slots)
    {
        for (int segment = 0, row = 0; segment < slots.SegmentCount; segment = slots.Next(segment))
        {
            Segment* record = slots.Segments + segment;
            if (record->FirstRow != row && record->Equations > 0)
                return false;
            row += record->Equations;
        }

        return true;
    }

    private void Use(Decoding decoding, Rows payloads)
    {
        SlotTable slots = decoding.Slots;
        _kept.Continue(decoding, _copy, payloads);
        if (slots == _copy)
            return;

        _copy.Reset(slots.Field);
        _copy.Reserve(slots.Held);
        NativeMemory.Copy(slots.Segments, _copy.Segments, (nuint)(slots.Held.Segments * sizeof(Segment)));
        NativeMemory.Copy(slots.Users, _copy.Users, (nuint)(slots.Held.Edges * sizeof(int)));
        NativeMemory.Copy(slots.CoefficientWords, _copy.CoefficientWords, (nuint)(slots.Held.Words * sizeof(uint)));
        _copy.Commit(slots.Held);
    }
}
