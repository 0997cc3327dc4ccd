using System.Runtime.InteropServices;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Tags;

namespace Ncsa.Decode.Anonymous;

/// <summary>What can still be done for a slot with too many sums to try, in time that is polynomial in its terms.</summary>
internal sealed unsafe class OversizedSlots(Arena arena, SlotTerms slots, RowStore rows, Finds finds)
{
    private readonly NativeBuffer<byte> _scratch = new(arena);
    private readonly NativeList<(int Byte, int Bit)> _pivots = new(arena);

    public long Count { get; set; }

    /// <summary>Tries each payload alone, and with all the known packets taken out.</summary>
    public void Search(int cell)
    {
        SlotHead* head = slots.Head(cell);
        Count += head->IsOversized ? 0 : 1;
        head->IsOversized = true;

        Term* terms = slots.Of(cell);
        byte* known = _scratch.Fill(rows.PacketBytes);
        for (int i = 0; i < head->Count; i++)
        {
            if (!terms[i].IsPayload)
                rows.Add(known, rows[terms[i].Row]);
        }

        uint knownMark = TagFormat.Mark(new(known, rows.PacketBytes));
        for (int i = head->Count - 1; i >= 0; i--)
        {
            Term term = terms[i];
            bool isSettled = !term.IsPayload || (TagFormat.IsMark(term.Mark) && TrySettle(cell, i));
            if (isSettled || !TagFormat.IsMark(term.Mark ^ knownMark))
                continue;
            rows.Add(rows[term.Row], known);
            if (!TrySettle(cell, i))
                rows.Add(rows[term.Row], known);
        }
    }

    /// <summary>Whether every payload is a sum of known packets, by elimination on their bytes.</summary>
    public bool IsExplained(int cell)
    {
        var terms = new ReadOnlySpan<Term>(slots.Of(cell), slots.Head(cell)->Count);
        long known = terms.Length - slots.Head(cell)->Payloads;
        var basis = new Rows(_scratch.Reserve((known + 1) * rows.PacketBytes), rows.PacketBytes);
        _pivots.Count = 0;
        foreach (Term term in terms)
        {
            if (!term.IsPayload)
                TryExtend(basis, term.Row);
        }

        foreach (Term term in terms)
        {
            if (term.IsPayload && TryExtend(basis, term.Row))
                return false;
        }

        return true;
    }

    private bool TrySettle(int cell, int place)
    {
        Term* payload = slots.Of(cell) + place;
        if (!rows.Span(payload->Row).ContainsAnyExcept((byte)0))
            slots.Remove(cell, place);
        else if (!finds.TryAccept(cell, payload))
            return false;
        slots.Enqueue(cell, slots.Head(cell)->Payloads > 0);
        return true;
    }

    private bool TryExtend(Rows basis, int row)
    {
        byte* reduced = basis[_pivots.Count];
        NativeMemory.Copy(rows[row], reduced, (nuint)rows.PacketBytes);
        for (int i = 0; i < _pivots.Count; i++)
        {
            if ((reduced[_pivots.Items[i].Byte] & _pivots.Items[i].Bit) != 0)
                rows.Add(reduced, basis[i]);
        }

        int first = new Span<byte>(reduced, rows.PacketBytes).IndexOfAnyExcept((byte)0);
        if (first >= 0)
            _pivots.Add((first, reduced[first] & -reduced[first]));
        return first >= 0;
    }
}
