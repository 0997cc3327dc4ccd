using System.Runtime.CompilerServices;
using Ncsa.Decode.Events;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Tags;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Anonymous;

/// <summary>Tells packets from other sums, delivers each once, and makes it known to its other slots.</summary>
/// <remarks>
/// A delivered packet is a term of all its slots, so the slot that finds it again can see that. No table of packets is needed.
/// </remarks>
internal sealed unsafe class Finds(
    Arena arena, SlotClock clock, SlotTerms slots, RowStore rows, RowPackets delivered, RetryReports? reports)
{
    private readonly NativeList<Find> _finds = new(arena);

    // The cells of each find's other slots, one find after another.
    private readonly NativeList<int> _others = new(arena);

    /// <summary>The slot that delivered packets are labelled with.</summary>
    public long Now { get; set; }

    /// <summary>Turns a slot's payload into a packet if its row now holds one of this slot, to be delivered later.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryAccept(int cell, Term* payload)
    {
        ReadOnlySpan<byte> row = rows.Span(payload->Row);
        int copies = TagFormat.Copies(row);
        if (copies > clock.Positions || !TagFormat.IsRight(row, out ulong hash))
            return false;

        int* others = _others.Room(copies);
        TagFormat.Draw(hash, clock.Positions, new Span<int>(others, copies));
        long slot = clock.SlotOf(cell), arrival = clock.ArrivalOf(TagFormat.Start(row), slot), oldest = clock.Oldest;
        uint count = 0;
        bool isHere = false;
        for (int i = 0; i < copies; i++)
        {
            long other = arrival + others[i];
            isHere |= other == slot;
            slots.Prefetch(others[count] = clock.CellOf(other));
            count += Bit(other != slot) & Bit(other >= oldest);
        }

        if (!isHere)
            return false;
        *payload = Term.Packet(TagFormat.Mark(row), payload->Row);
        slots.Head(cell)->Payloads--;
        _others.Count += (int)count;
        _finds.Add(new(hash, arrival, *payload, cell, _others.Count));
        return true;
    }

    /// <summary>Delivers what was accepted since the last call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Deliver<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes>
    {
        int* other = _others.Items;
        foreach (ref Find find in _finds.Span)
        {
            int* end = _others.Items + find.OthersEnd;
            if (MarkSearch<TLanes>.IsRepeated(slots.Of(find.Cell), slots.Head(find.Cell)->Count, find.Packet.Mark)
                && FindTwin(find.Cell, find.Packet) is >= 0 and int twin)
            {
                Merge(find.Cell, find.Packet, twin);
                other = end;
                continue;
            }

            delivered.Add(find.Hash, Now, find.Packet.Row, age: (int)(Now - find.Arrival));
            reports?.Add(find.Cell);
            for (; other < end; other++)
            {
                slots.Add(*other, find.Packet);
                reports?.Add(*other);
            }
        }

        _finds.Count = _others.Count = 0;
    }

    /// <summary>The place of another term of the same kind and with the same bytes, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public int FindTwin(int cell, Term term)
    {
        Term* terms = slots.Of(cell);
        for (int i = 0, count = slots.Head(cell)->Count; i < count; i++)
        {
            Term other = terms[i];
            if (other.Mark == term.Mark && other.Row != term.Row && other.IsPayload == term.IsPayload
                && rows.Span(other.Row).SequenceEqual(rows.Span(term.Row)))
            {
                return i;
            }
        }

        return -1;
    }

    // The twin's row stays, since other slots may name it. It takes the earlier place, so that what was searched keeps its span.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Merge(int cell, Term packet, int twin)
    {
        Term* terms = slots.Of(cell);
        int place = 0;
        while (terms[place].Row != packet.Row)
            place++;
        terms[place] = terms[twin];
        slots.Remove(cell, Math.Max(place, twin));
    }

    private readonly record struct Find(ulong Hash, long Arrival, Term Packet, int Cell, int OthersEnd);
}
