using System.Runtime.CompilerServices;
using Ncsa.Decode.Events;

namespace Ncsa.Decode.Anonymous;

/// <summary>Gathers the held slots that gain a known packet in a call. Nobody can tell if they have unknown users.</summary>
internal sealed unsafe class RetryReports(SlotClock clock, SlotTerms slots, EventLog log)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int cell)
    {
        SlotHead* head = slots.Head(cell);
        long slot = clock.SlotOf(cell);
        if (head->IsReported || slot < clock.Oldest)
            return;
        head->IsReported = true;
        log.Retries.Add(slot);
    }

    /// <summary>Leaves those that are still held, in increasing order.</summary>
    public void EndCall()
    {
        Span<long> reported = log.Retries.Span;
        int kept = 0;
        foreach (long slot in reported)
        {
            if (slot < clock.Oldest)
                continue;
            slots.Head(clock.CellOf(slot))->IsReported = false;
            reported[kept++] = slot;
        }

        log.Retries.Count = kept;
        log.Retries.Span.Sort();
    }
}
