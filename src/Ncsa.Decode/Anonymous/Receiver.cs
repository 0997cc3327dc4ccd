using System.Runtime.CompilerServices;
using Ncsa.Decode.Events;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Tags;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Anonymous;

/// <summary>Lets slots arrive and close, and has them sifted in between. All arguments have been validated.</summary>
internal sealed unsafe class Receiver
{
    // A batch is copied in pieces that are still in the cache when they are searched.
    private const int PieceSlots = 256;

    private readonly LaneWidth _lanes;
    private readonly SlotTerms _slots;
    private readonly Finds _finds;
    private readonly OversizedSlots _oversized;
    private readonly Sifter _sifter;
    private readonly RetryReports? _reports;
    private readonly EventLog _log;

    // Without frames, for each cell, how many rows were kept while its slot was the newest.
    private readonly NativeBuffer<int> _rowsKept;

    public Receiver(Arena arena, UseGuard guard, int packetBytes, AnonymousOptions options, Kernel kernel)
    {
        _lanes = options.Lanes ?? LaneWidth.Of(kernel);
        Clock = new(options);
        Rows = new(packetBytes, kernel);
        (_log, Delivered, Known) = (new(guard), new(guard, Rows.Store), new(guard, Rows.Store));
        _slots = new(arena, Clock.Cells);
        _reports = options.Retries ? new(Clock, _slots, _log) : null;
        _finds = new(arena, Clock, _slots, Rows, Delivered, _reports);
        _oversized = new(arena, _slots, Rows, _finds);
        _sifter = new(arena, _slots, Rows, _finds, _oversized, options.MaxDimension);
        _rowsKept = new(arena);
    }

    public SlotClock Clock { get; }

    public RowStore Rows { get; }

    public RowPackets Delivered { get; }

    public RowPackets Known { get; }

    public long UnexplainedCount { get; private set; }

    public long OversizedCount => _oversized.Count;

    public long ManagedBytes => Rows.Store.Bytes + Delivered.Items.Bytes + Known.Items.Bytes + _log.Bytes;

    public void Reset()
    {
        BeginCall();
        Clock.Reset();
        Rows.Reset();
        _slots.Reset();
        _rowsKept.Fill(Clock.IsFrame ? 0 : Clock.Cells);
        UnexplainedCount = _oversized.Count = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void BeginCall()
    {
        _log.Begin();
        Delivered.Clear();
        Known.Clear();
        Rows.Recycle();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public DecodeEvents EndCall()
    {
        _reports?.EndCall();
        return new(_log, Delivered.List);
    }

    public int PayloadsOf(long slot) => _slots.Head(Clock.CellOf(slot))->Payloads;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddSlots(ReadOnlySpan<int> offsets, Rows payloads)
    {
        int slotCount = offsets.Length - 1, row = Reserve(offsets[^1] - offsets[0], slotCount);
        Rows.Keep(offsets[^1] - offsets[0]);

        // A window says which slot unlocked each packet, so it is sifted after every slot. A frame need not be.
        _finds.Now = Clock.Next + slotCount - 1;
        for (int slot = 0; slot < slotCount;)
        {
            int end = Math.Min(slot + PieceSlots, slotCount);
            Rows.Write(row, payloads.From(offsets[slot] - offsets[0]), offsets[end] - offsets[slot]);
            for (; slot < end; slot++)
            {
                int cell = Arrive(), count = offsets[slot + 1] - offsets[slot];
                for (int i = 0; i < count; i++)
                    _slots.Add(cell, PayloadAt(row++));
                if (Clock.IsFrame)
                    continue;
                _rowsKept.Pointer[cell] = count;
                _finds.Now = Clock.Next - 1;
                Sift();
            }

            Sift();
        }
    }

    /// <summary>Adds payloads to a held slot one at a time, so that one which says nothing new gives its row back.</summary>
    public void AddPayloads(long slot, Rows payloads, int count)
    {
        int cell = Clock.CellOf(slot);
        _finds.Now = Clock.Next - 1;
        for (int i = 0; i < count; i++)
        {
            int row = Reserve(1, slotCount: 0);
            Rows.Write(row, payloads.From(i), 1);
            if (_finds.FindTwin(cell, PayloadAt(row)) >= 0)
                continue;
            _slots.Add(cell, PayloadAt(row));
            Sift();
            if (!HasRow(cell, row))
                continue;
            Rows.Keep(1);
            if (!Clock.IsFrame)
                _rowsKept.Pointer[Clock.CellOf(Clock.Next - 1)]++;
        }
    }

    public void Skip(long count)
    {
        // After this many empty slots nothing is left in any cell, and the clock can jump.
        long end = Clock.Next + count, steps = Math.Min(count, Clock.Reach);
        Reserve(0, (int)steps);
        for (; steps > 0; steps--)
            Arrive();
        if (Clock.Next < end)
            (Clock.Oldest, Clock.Next) = (end - Clock.Window, end);
    }

    public void CloseAll()
    {
        while (Clock.Oldest < Clock.Next)
            CloseOldest();
    }

    public PacketList ListKnown(long slot)
    {
        Known.Clear();
        foreach (Term term in slot < Clock.Oldest ? [] : TermsOf(Clock.CellOf(slot)))
        {
            if (!term.IsPayload && TagFormat.IsRight(Rows.Span(term.Row), out ulong hash))
                Known.Add(hash, slot, term.Row, age: (int)(slot - Clock.ArrivalOf(TagFormat.Start(Rows.Span(term.Row)), slot)));
        }

        return Known.List;
    }

    private ReadOnlySpan<Term> TermsOf(int cell) => new(_slots.Of(cell), _slots.Head(cell)->Count);

    private bool HasRow(int cell, int row)
    {
        foreach (Term term in TermsOf(cell))
        {
            if (term.Row == row)
                return true;
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Term PayloadAt(int row) => Term.Payload(TagFormat.Mark(Rows.Span(row)), row);

    // The lists get room for the worst avalanche, so that a larger one than any before allocates nothing.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Reserve(int rowCount, int slotCount)
    {
        int row = Rows.Reserve(rowCount);
        Delivered.Items.Reserve(Rows.Capacity);
        if (_reports is not null)
            _log.Retries.Reserve(Clock.Window + (Clock.IsFrame ? 0 : slotCount));
        return row;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Arrive()
    {
        long slot = Clock.Next;
        int cell = Clock.CellOf(slot);
        if (!Clock.IsFrame)
        {
            if (slot - Clock.Oldest == Clock.Window)
                CloseOldest();
            ref int expired = ref _rowsKept.Pointer[Clock.CellOf(slot - Clock.Reach)];
            Rows.Expire(expired);
            expired = 0;
        }

        Clock.Next++;
        if (_reports is not null && _slots.Head(cell)->Count > 0)
            _reports.Add(cell);
        return cell;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CloseOldest()
    {
        int cell = Clock.CellOf(Clock.Oldest++);
        SlotHead* head = _slots.Head(cell);
        UnexplainedCount += Bit(head->IsOversized ? !_oversized.IsExplained(cell) : head->Payloads > 0);
        _slots.Clear(cell);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Sift()
    {
        var job = new SiftJob(_sifter);
        _lanes.Run<SiftJob, bool>(ref job);
    }

    private readonly struct SiftJob(Sifter sifter) : ILaneJob<bool>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool Run<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes>
        {
            sifter.Run<TLanes>();
            return true;
        }
    }
}
