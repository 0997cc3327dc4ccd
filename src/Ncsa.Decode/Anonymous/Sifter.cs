using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Tags;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Anonymous;

/// <summary>Tries the new sums of the queued slots, until no slot has any. This is batched BP without coefficients.</summary>
/// <remarks>
/// A round takes some slots through three steps, each of which starts loading what the next will read.
/// <list type="number">
/// <item>Search: list the sums with a true mark. No row is touched.</item>
/// <item>Settle: add up each such sum, in the row of one of its payloads. If that makes a packet, it stays as a term in the
/// payload's place. If it makes zero, whose mark is true too, the payload goes. Otherwise the addition is undone.</item>
/// <item>Deliver the packets, which queues their other slots.</item>
/// </list>
/// The terms span the same sums throughout. In a slot of a + b and b + c, say, a known b makes the terms a, c and b.
/// </remarks>
internal sealed unsafe class Sifter(
    Arena arena, SlotTerms slots, RowStore rows, Finds finds, OversizedSlots oversized, int maxDimension)
{
    private const int RoundSlots = 32, FewestToPrefetch = 4;

    // Each dependent term doubles the sums to settle, so past this many, terms join the search one at a time.
    private readonly int _termsAtOnce = Math.Min(8, maxDimension);

    private readonly int _maxDimension = maxDimension;
    private readonly Visit* _visits = new NativeBuffer<Visit>(arena).Reserve(RoundSlots);
    private readonly byte** _addends = (byte**)new NativeBuffer<nint>(arena).Reserve(maxDimension + 1);
    private readonly NativeList<uint> _sums = new(arena);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes>
    {
        for (int waiting; (waiting = slots.Waiting) > 0;)
        {
            Visit* end = _visits;
            _sums.Count = 0;
            for (int left = Math.Min(waiting, RoundSlots); left > 0; left--)
            {
                if (slots.Waiting > RoundSlots)
                    slots.Prefetch(slots.Peek(RoundSlots));
                end += Bit(Search<TLanes>(slots.Dequeue(), end));
            }

            if (waiting >= FewestToPrefetch)
                PrefetchRows(end);
            for (Visit* visit = _visits; visit < end; visit++)
                Settle(visit->Cell, visit->Payloads, _sums.Items + visit->FirstSum, _sums.Items + visit->EndOfSums);
            finds.Deliver<TLanes>();
        }
    }

    // Returns whether there are sums to settle. Inside a loop, the compiler would make branches of its minima.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private bool Search<TLanes>(int cell, Visit* visit)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        SlotHead* head = slots.Head(cell);
        int searched = head->Searched, count = head->Count;
        if (count > _termsAtOnce || head->IsOversized)
        {
            if (head->IsOversized || searched > _maxDimension)
            {
                oversized.Search(cell);
                return false;
            }

            // Only a search with one term too many can show that the slot has a dimension too many.
            count = Math.Min(count, Math.Max(searched + 1, _termsAtOnce));
            slots.Enqueue(cell, head->Payloads > 0 && (count < head->Count || count > _maxDimension));
        }

        head->Searched = (byte)count;
        Term* terms = slots.Of(cell);
        uint payloads = MarkSearch<TLanes>.Payloads(terms, count);
        if (payloads == 0 || count == searched)
            return false;

        int firstSum = _sums.Count;
        uint* room = _sums.Room((1 << count) + MarkSearch<TLanes>.Overrun);
        _sums.EndAt(MarkSearch<TLanes>.Find(terms, searched, count, payloads, room));
        *visit = new(cell, payloads, firstSum, _sums.Count);
        return _sums.Count > firstSum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PrefetchRows(Visit* end)
    {
        for (Visit* visit = _visits; visit < end; visit++)
        {
            Term* terms = slots.Of(visit->Cell);
            uint needed = _sums.Items[visit->FirstSum] | _sums.Items[visit->EndOfSums - 1];
            for (; needed != 0; needed &= needed - 1)
                Prefetch.Line(rows[terms[BitOperations.TrailingZeroCount(needed)].Row]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Settle(int cell, uint payloads, uint* sums, uint* end)
    {
        Term* terms = slots.Of(cell);
        uint zeros = 0;
        while (sums < end && payloads != 0)
        {
            uint sum = *sums++;
            if ((sum & payloads) == 0)
                continue;

            int place = BitOperations.Log2(sum & payloads), count = 0;
            for (uint left = sum; left != 0; left &= left - 1)
                _addends[count++] = rows[terms[BitOperations.TrailingZeroCount(left)].Row];
            Span<byte> row = rows.Span(terms[place].Row);
            byte* target = rows[terms[place].Row];
            rows.Sum(target, _addends, count);
            if (TagFormat.Copies(row) == 0 && !row.ContainsAnyExcept((byte)0))
            {
                zeros |= 1u << place;
            }
            else if (!finds.TryAccept(cell, terms + place))
            {
                rows.Sum(target, _addends, count);
                continue;
            }

            // The payload is now the new row plus the rest of the sum, and the sums still to settle must say so.
            payloads ^= 1u << place;
            uint rest = sum ^ (1u << place);
            for (uint* later = sums; later < end; later++)
                *later ^= rest & (0 - ((*later >> place) & 1));
        }

        for (; zeros != 0; zeros ^= 1u << BitOperations.Log2(zeros))
            slots.Remove(cell, BitOperations.Log2(zeros));
    }

    private readonly record struct Visit(int Cell, uint Payloads, int FirstSum, int EndOfSums);
}
