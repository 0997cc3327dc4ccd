using System.Runtime.CompilerServices;
using Ncsa.Decode.Checking;
using Ncsa.Decode.Driving;
using Ncsa.Decode.Events;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Intake;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Retries;
using Ncsa.Decode.Solving;

namespace Ncsa.Decode.Streaming;

/// <summary>Joins a stream's driver to the watch on its slots and to the equations of its retries.</summary>
internal sealed unsafe class StreamRetries
{
    private const int End = -1;

    private readonly SlotStore _store;
    private readonly Decoding _decoding;
    private readonly PacketGate _gate;
    private readonly SlotWatch _watch;
    private readonly Retrier _retrier;
    private readonly NativeList<uint> _edges;

    // The planner's index leaves out slots without equations, so each unknown user's edges are chained here, newest first.
    private readonly NativeList<int> _newest;
    private readonly NativeBuffer<(uint Edge, int Older)> _links;
    private int _segments, _told;

    public StreamRetries(Arena arena, SlotStore store, Decoding decoding, PacketGate gate)
    {
        (_store, _decoding, _gate, _watch) = (store, decoding, gate, new SlotWatch(arena, store.Slots));
        (_retrier, _edges, _newest, _links) = (new Retrier(arena, store, _watch), new(arena), new(arena), new(arena));
    }

    public void Reset()
    {
        _segments = _told = _newest.Count = 0;
        _watch.Reset();
        _retrier.Reset();
    }

    /// <summary>Takes in the slots that were just added, before the driver does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void OpenNewSlots(int count)
    {
        (SlotTable slots, UserSet known, int users) = (_store.Slots, _decoding.Recovered, _decoding.Frame.UserCount);
        _watch.Open(_segments, slots.SegmentCount, _store.NextSlot - count);
        new Span<int>(_newest.Room(users - _newest.Count), users - _newest.Count).Fill(End);
        (_newest.Count, _edges.Count) = (users, 0);
        (uint Edge, int Older)* links = _links.Reserve(slots.EdgeCount);
        for (; _segments < slots.SegmentCount; _segments++)
        {
            Segment* record = slots.Segments + _segments;
            uint* knownEdge = _edges.Room(Segment.MaxWidth);
            for (int position = 0, width = record->Width, place = record->FirstEdge; position < width; position++, place++)
            {
                int user = slots.Users[place];
                links[place] = (*knownEdge = Edge.At(_segments, position), _newest.Items[user]);
                _newest.Items[user] = place;
                knownEdge += Bit(known.Contains(user));
            }

            _edges.EndAt(knownEdge);
        }

        _watch.Learn(_edges.Span);
    }

    /// <summary>Has the driver and the retried equations take turns, until neither solves anyone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Settle(IDriver driver)
    {
        while (true)
        {
            if (_told < _gate.Delivered.Count)
                TellNewUsers();
            if (!_retrier.IsBusy || !_retrier.TrySolve(_decoding.ReplayRows, out int user))
                return;
            if (_gate.TryDeliver(_decoding, user))
                driver.Assume(user);
        }
    }

    public int DegreeOf(long number) => _watch.DegreeOf(_watch.Find(number));

    /// <inheritdoc cref="Retrier.Validate"/>
    public (int Slot, int Equations) Validate(long number, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads) =>
        _retrier.Validate(number, oldest: 0, coefficients, payloads);

    /// <summary>Adds the equations of a valid retry, and recovers what they unlock.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(IDriver driver, int slot, int equations, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads)
    {
        for (int equation = 0, bytes = _store.PacketBytes; equation < equations; equation++)
        {
            int degree = _store.Slots.Segments[slot].Degree;
            ReadOnlySpan<uint> row = coefficients.Slice(equation * degree, degree);
            ReadOnlySpan<byte> payload = payloads.Slice(equation * bytes, bytes);
            if (!_retrier.TryAddPacket(slot, row, payload, _decoding.Packets, out int user))
                _retrier.Add(slot, row, payload, _decoding.ReplayRows);
            else if (_gate.TryDeliver(_decoding, user))
                driver.Assume(user);
            Settle(driver);
        }
    }

    /// <inheritdoc cref="Retrier.AppendBatches"/>
    public void AppendBatches() => _retrier.AppendBatches(_decoding.ReplayRows);

    public void ListRetries(ref EventList<long> retries) => _watch.ListRetries(oldest: 0, newest: long.MaxValue, ref retries);

    /// <summary>Lists the known users of a slot that has come.</summary>
    public void ListKnown(long number, NativeList<int> users)
    {
        if (_watch.Find(number) is not SlotWatch.None and int slot)
        {
            SlotData data = _store.Slots.SlotAt(slot);
            int* next = users.Room(data.Degree);
            for (int position = 0; position < data.Degree; position++)
                next += Bit(_decoding.Recovered.Contains(*next = data.Users[position]));
            users.EndAt(next);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TellNewUsers()
    {
        for (_edges.Count = 0; _told < _gate.Delivered.Count; _told++)
        {
            for (int place = _newest.Items[_gate.Delivered.Items[_told]]; place != End; place = _links.Pointer[place].Older)
                _edges.Add(_links.Pointer[place].Edge);
        }

        _watch.Learn(_edges.Span);
        if (_retrier.HasBatches)
            _retrier.Learn(_edges.Span, _decoding.ReplayRows);
    }
}
