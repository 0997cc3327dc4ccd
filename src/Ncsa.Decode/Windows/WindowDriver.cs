using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Planning;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Rules;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Windows;

/// <summary>Drives the stages for a window.</summary>
internal interface IWindowDriver
{
    /// <summary>Whether a budget stopped it with work left.</summary>
    bool HasBacklog { get; }

    void Reset();

    /// <summary>
    /// Passes waiting slots through the window, until none is left or a budget is spent, and then perhaps closes every packet.
    /// What it recovers and loses goes to the state's events.
    /// </summary>
    void Advance(int packets, long slots, bool closesAll);
}

internal readonly struct WindowDriverFactory(Arena arena, WindowState state) : IDriverFactory<IWindowDriver>
{
    public IWindowDriver Create<TRule, TLanes>()
        where TRule : struct, ISlotRule<TRule>
        where TLanes : unmanaged, ILanes<TLanes> => new WindowDriver<TRule, TLanes>(arena, state);
}

/// <remarks>
/// A slot enters the window only once propagation has run to its end, and waits until then. So a cap on packets changes when
/// results come, and never what they are.
/// </remarks>
internal sealed unsafe class WindowDriver<TRule, TLanes>(Arena arena, WindowState state) : IWindowDriver
    where TRule : struct, ISlotRule<TRule>
    where TLanes : unmanaged, ILanes<TLanes>
{
    private const int MostLinked = 1024;

    private readonly SlidingGraph _graph = state.Graph;
    private readonly Cascade<TRule, TLanes> _cascade = new(arena, state.Graph);
    private readonly NativeList<int> _lost = new(arena);
    private bool _hasSpare;

    public bool HasBacklog => _cascade.IsBusy || _graph.WaitingSlots > 0;

    /// <summary>The slots that have entered the window and are not retired.</summary>
    private int EnteredSlots => (int)(_cascade.Time + 1 - (uint)(state.Store.FirstSlot + _graph.Retired.Slots));

    public void Reset()
    {
        _cascade.Reset(state.Engine, (uint)state.Store.FirstSlot);
        _hasSpare = false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance(int packets, long slots, bool closesAll)
    {
        _lost.Count = 0;
        slots = Math.Min(slots, _graph.WaitingSlots);
        while (packets > 0 && (_cascade.IsBusy || slots > 0))
        {
            if (!_cascade.IsBusy)
                slots -= _cascade.Link((int)Math.Min(slots, Math.Min(_graph.Window, MostLinked)));
            packets -= state.Options.PacketCheck is { } check ? RecoverChecked(packets, check) : Recover(packets);
            _cascade.Retire(EnteredSlots - _graph.Window, _lost);
        }

        // Done once a whole window has passed, so that the swings of steady traffic do not move the large buffers later.
        if (!_hasSpare && state.Store.FirstSlot - state.Options.FirstSlot >= _graph.Window)
        {
            _cascade.ReserveSpare();
            state.Store.Payloads.ReserveSpare();
            _hasSpare = true;
        }

        if (closesAll)
            _cascade.Retire(EnteredSlots, _lost);
        state.Report(_cascade.Plan.Steps.Span, _cascade.Times.Span, _lost.Span);
        _cascade.ClearPlan();
        state.Store.Retire(_graph.Retired);
        _cascade.Release();
        _graph.Release();
    }

    /// <summary>Recovers up to <paramref name="most"/> packets from the linked slots, and returns how many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Recover(int most)
    {
        int first = _cascade.Plan.Count;
        _cascade.Run(first + most);
        if (_cascade.Plan.Count > first)
            state.Replayer.Run(_cascade.Plan, first, state.ReserveRows());
        return _cascade.Plan.Count - first;
    }

    /// <summary>The same one at a time, so that a packet that fails its check reaches no other slot. It counts too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int RecoverChecked(int most, PacketCheck check)
    {
        int count = 0;
        for (; count < most && Recover(1) == 1; count++)
        {
            ReplayRows rows = state.ReserveRows();
            int user = _cascade.Plan.Steps.Span[^1].User;
            if (check(_graph.Users.Items[user].Id, new ReadOnlySpan<byte>(rows.Packets[user], rows.PacketBytes)))
                continue;
            state.Log.Rejected.Add(new LostPacket(_graph.Users.Items[user].Id, state.SlotAt(_cascade.Time)));
            _cascade.RejectLast();
            state.RejectedCount++;
        }

        return count;
    }
}
