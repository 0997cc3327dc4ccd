using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Retries;
using Ncsa.Decode.Verification;

namespace Ncsa.Decode.Windows;

/// <summary>Holds each slot's equations against its packets once all are known, and heals the window if they disagree.</summary>
/// <remarks>
/// One wrong packet spoils every packet that follows from it, so healing must reach all that are still open. First the window is
/// repaired like a frame. If that fails, or is needed too often, a fence goes up: the slots so far solve nobody any more, and all
/// their packets are forgotten. Nothing after a fence can depend on damage before it.
/// </remarks>
internal sealed unsafe class WindowVerifier(Arena arena, WindowState state) : IDisposable
{
    // Each looks at the whole window, so their number bounds the cost of a slot.
    private const int RepairsPerWindow = 8;

    private readonly ParityList _parities = new(arena);
    private readonly Residuals _residuals = new(arena);
    private readonly NativeList<int> _segments = new(arena), _slots = new(arena);
    private readonly UserSet _seeded = new(arena);
    private (Frame Frame, FrameDecoder Decoder)? _repair;
    private long _paidUntil;

    private SlotTable Table => state.Graph.Slots;

    private OpenUser* Users => state.Graph.Users.Items;

    private SlotWatch Watch => state.Watch!.Slots;

    public void Reset() => _paidUntil = long.MinValue;

    /// <summary>Tests the slots that have become complete, and reports those that fail and any retries that did.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool FindsContradiction()
    {
        NativeList<int> completed = Watch.Completed!, contradicting = state.Watch!.Retrier.Contradicting!;
        _parities.Reset(Table);
        foreach (int slot in completed.Span)
        {
            if (Watch.NumberOf(slot) > state.Fence)
                _parities.AddSlot(slot);
        }

        ReplayRows rows = state.Rows;
        for (int first = 0; rows.PacketBytes > 0 && first < _parities.Count; first += _residuals.Count)
        {
            _residuals.Compute(_parities, first, _parities.Count, rows);
            for (int i = 0; i < _residuals.Count; i++)
            {
                if (!_residuals.IsZero(i))
                    contradicting.Add(_parities[first + i].Segment);
            }
        }

        foreach (int slot in contradicting.Span)
            state.ReportContradiction(Watch.NumberOf(slot));
        bool finds = contradicting.Count > 0;
        completed.Count = contradicting.Count = 0;
        return finds;
    }

    /// <summary>Corrects or forgets the packets in doubt, and returns the segments that must start afresh.</summary>
    /// <param name="unreported">The last round's steps. Those of their users that it forgets may still be delivered.</param>
    public ReadOnlySpan<int> Heal(ReadOnlySpan<Step> unreported)
    {
        ListSinceFence();
        DecodeResult? repaired = CanAffordRepair() ? Repair() : null;
        foreach (Step step in unreported)
        {
            if (repaired?.IsRecovered(step.User) != true)
                Users[step.User].Tally &= ~OpenUser.Known;
        }

        Keep(repaired);
        if (repaired is null)
            state.Fence = state.Now;
        return _segments.Span;
    }

    public void Dispose()
    {
        _repair?.Frame.Dispose();
        _repair?.Decoder.Dispose();
    }

    private void ListSinceFence()
    {
        _segments.Count = _slots.Count = 0;
        for (int older = state.Graph.LinkedSegments - 1; older >= 0; older--)
        {
            int segment = state.Graph.LinkedSegment(older);
            if (Watch.NumberOf(segment) <= state.Fence)
                break;
            _segments.Add(segment);
            if (!Table.Segments[segment].IsContinuation)
                _slots.Add(segment);
        }

        _segments.Span.Reverse();
        _slots.Span.Reverse();
    }

    private bool CanAffordRepair()
    {
        long paidUntil = Math.Max(_paidUntil, state.Now - state.Graph.Window) + (state.Graph.Window / RepairsPerWindow) + 1;
        if (paidUntil <= state.Now)
            _paidUntil = paidUntil;
        return paidUntil <= state.Now;
    }

    /// <summary>Decodes the slots without their retries and without the wrong equations, which it erases.</summary>
    private DecodeResult? Repair()
    {
        ReplayRows rows = state.Rows;
        (Frame frame, FrameDecoder decoder) = _repair ??=
            (new Frame(Table.Field, 0), new FrameDecoder(new DecoderOptions { Repair = true, Kernel = state.Options.Kernel }));
        frame.Reset(Table.Field, rows.PacketBytes, rows.UserCount);
        foreach (int slot in _slots.Span)
        {
            SlotData data = Table.SlotAt(slot);
            new ReadOnlySpan<int>(data.Users, data.Degree).CopyTo(
                frame.Store.AddCopy(data.Degree, data.Equations, data.Coefficients, rows.Payloads.From(data.FirstRow)));
        }

        Seed(frame, rows);
        DecodeResult result = decoder.Decode(frame);
        if (!result.EquationsAgree || (result.SuspectSlots is [.., int last] && last >= _slots.Count))
            return null;

        foreach (SlotEquation suspect in result.Suspects)
        {
            SlotData data = Table.SlotAt(_slots.Span[suspect.Slot]);
            data.ZeroCoefficients(suspect.Equation);
            NativeMemory.Clear(rows.Payloads[data.FirstRow + suspect.Equation], (nuint)rows.PacketBytes);
        }

        return result;
    }

    /// <summary>Gives a frame the known packets that may have come from a retired slot.</summary>
    private void Seed(Frame frame, in ReplayRows rows)
    {
        _seeded.Reset(rows.UserCount);
        foreach (int slot in _slots.Span)
        {
            SlotData data = Table.SlotAt(slot);
            foreach (int user in new ReadOnlySpan<int>(data.Users, data.Degree))
            {
                if (Users[user].IsKnown && (Users[user].Tally & OpenUser.Aged) != 0 && !_seeded.Contains(user))
                    frame.AddSlot([user], [1], new ReadOnlySpan<byte>(rows.Packets[user], rows.PacketBytes));
                _seeded.Add(user);
            }
        }
    }

    /// <summary>Gives the known users the packets of a repair, and forgets those that it lacks.</summary>
    private void Keep(DecodeResult? result)
    {
        ReplayRows rows = state.Rows;
        foreach (int slot in _slots.Span)
        {
            SlotData data = Table.SlotAt(slot);
            foreach (int user in new ReadOnlySpan<int>(data.Users, data.Degree))
            {
                if (!Users[user].IsKnown)
                    continue;
                if (result?.IsRecovered(user) == true)
                    result.Value.GetPacket(user).CopyTo(new Span<byte>(rows.Packets[user], rows.PacketBytes));
                else
                    Users[user].Tally = (Users[user].Tally & ~OpenUser.Known) | OpenUser.Reported;
            }
        }
    }
}
