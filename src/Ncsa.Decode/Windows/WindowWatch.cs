using System.Runtime.CompilerServices;
using Ncsa.Decode.Events;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Intake;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Retries;

namespace Ncsa.Decode.Windows;

/// <summary>Joins a window's graph to the watch on its slots and to its retries, if it reports retries or verifies.</summary>
internal sealed unsafe class WindowWatch
{
    private readonly SlidingGraph _graph;
    private readonly NativeList<uint> _edges;
    private readonly bool _reportsRetries;

    public WindowWatch(Arena arena, SlotStore store, SlidingGraph graph, WindowOptions options)
    {
        (_graph, _edges, _reportsRetries) = (graph, new(arena), options.Retries);
        Slots = new SlotWatch(arena, store.Slots) { Completed = options.Verify ? new(arena) : null };
        Retrier = new Retrier(arena, store, Slots) { Contradicting = options.Verify ? new(arena) : null };
    }

    public SlotWatch Slots { get; }

    public Retrier Retrier { get; }

    public void Reset()
    {
        Slots.Reset();
        Retrier.Reset();
    }

    /// <summary>Takes in that the users at some edges are known. Their packets must be in their rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Learn(ReadOnlySpan<uint> edges, in ReplayRows rows)
    {
        Slots.Learn(edges);
        if (Retrier.HasBatches)
            Retrier.Learn(edges, rows);
    }

    /// <summary>Starts some linked segments afresh, without their retries, and returns their edges to known users.</summary>
    public ReadOnlySpan<uint> Reopen(ReadOnlySpan<int> segments)
    {
        _edges.Count = 0;
        foreach (int segment in segments)
        {
            Retrier.Drop(segment, segment + 1);
            Slots.Open(segment, segment + 1, Slots.NumberOf(segment));
            Segment* record = _graph.Slots.Segments + segment;
            for (int position = 0; position < record->Width; position++)
            {
                if (_graph.Users.Items[_graph.Slots.Users[record->FirstEdge + position]].IsKnown)
                    _edges.Add(Edge.At(segment, position));
            }
        }

        // Healing has seen to the slots that are complete again.
        Slots.Learn(_edges.Span);
        Slots.Completed!.Count = 0;
        return _edges.Span;
    }

    /// <inheritdoc cref="SlotWatch.ListRetries"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ListRetries(long oldest, long newest, ref EventList<long> retries)
    {
        if (_reportsRetries)
            Slots.ListRetries(oldest, newest, ref retries);
    }

    /// <summary>Lists the known packets of a slot in the window.</summary>
    public void ListKnown(long number, RowPackets known)
    {
        if (Slots.Find(number) is not SlotWatch.None and int slot)
        {
            SlotData data = _graph.Slots.SlotAt(slot);
            foreach (int user in new ReadOnlySpan<int>(data.Users, data.Degree))
            {
                if (_graph.Users.Items[user].IsKnown)
                    known.Add(_graph.Users.Items[user].Id, number, user);
            }
        }
    }
}
