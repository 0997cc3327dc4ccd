using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Planning;
using Ncsa.Decode.Plans;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Rules;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Windows;

/// <summary>Drives the stages for a window. What it recovers and loses goes to the state's lists.</summary>
internal interface IWindowDriver : IDisposable
{
    /// <summary>Whether steps are on offer, which only a cap on packets leaves.</summary>
    bool HasOffers { get; }

    void Reset();

    /// <summary>Passes waiting slots through the window, until none is left or a budget is spent.</summary>
    void Advance(int packets, long slots);

    /// <summary>Retires every slot. None may be waiting, and no step on offer.</summary>
    void RetireAll();

    /// <summary>Frees the room of what was retired, once its packets have been handed over.</summary>
    void Release();
}

internal readonly struct WindowDriverFactory(WindowState state) : IDriverFactory<IWindowDriver>
{
    public IWindowDriver Create<TRule, TLanes>()
        where TRule : struct, ISlotRule<TRule>
        where TLanes : unmanaged, ILanes<TLanes> => new WindowDriver<TRule, TLanes>(state);
}

/// <remarks>
/// A slot is admitted only once propagation has run to its end, and waits until then. So a cap on packets changes when results
/// come, and never what they are.
/// </remarks>
internal sealed unsafe class WindowDriver<TRule, TLanes> : IWindowDriver
    where TRule : struct, ISlotRule<TRule>
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly WindowState _state;
    private readonly SlidingGraph _graph;
    private readonly Cascade<TRule> _cascade;
    private readonly Plan _plan;

    public WindowDriver(WindowState state)
    {
        (_state, _graph, _cascade) = (state, state.Graph, new(state.Graph));
        _plan = new Plan(new StepExpander<TRule, TLanes>(_cascade.States));
    }

    public bool HasOffers => _cascade.TryPeek(out _);

    public void Reset()
    {
        _cascade.Reset(_state.Engine);
        _plan.Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance(int packets, long slots)
    {
        slots = Math.Min(slots, _graph.WaitingSlots);
        long newest = _state.Store.NextSlot - _graph.WaitingSlots - 1;
        for (; TryExhaust(ref packets, newest) && slots > 0; slots--, newest++)
        {
            if (_graph.SlotCount == _state.Options.Window)
                RetireOldest(newest + 1 - _graph.SlotCount);
            int open = _graph.Users.Count;
            _cascade.Admit();
            _state.UnknownCount += _graph.Users.Count - open;
        }

        if (_plan.Count > 0)
            Replay();
    }

    public void RetireAll()
    {
        while (_graph.SlotCount > 0)
            RetireOldest(_state.Store.NextSlot - _graph.SlotCount);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Release()
    {
        _state.Store.Retire(_graph.Retired);
        _cascade.Release();
        _graph.Release();
    }

    public void Dispose()
    {
        _cascade.Dispose();
        _plan.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void RetireOldest(long slot)
    {
        _cascade.RetireOldest(_state.Lost.Users);
        _state.Lost.Stamp(slot);
    }

    /// <summary>Propagates to the end and returns true, unless the budget of packets is spent first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryExhaust(ref int packets, long slot)
    {
        for (; _cascade.TryPeek(out Step step); packets--)
        {
            if (packets == 0)
                return false;
            _plan.Steps.Add(step);
            if (_state.Options.PacketCheck is { } check && !Passes(check, step))
                continue;

            _cascade.Accept(step);
            _state.Recovered.Users.Add(step.User);
            _state.Recovered.Slots.Add(slot);
            if (_plan.Count == Terms.MaxSteps)
                Replay();
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private bool Passes(PacketCheck check, Step step)
    {
        ReplayRows rows = Replay();
        if (check(_graph.Users[step.User]->Id, new ReadOnlySpan<byte>(rows.Packets[step.User], rows.PacketBytes)))
            return true;
        _cascade.Reject(step);
        _state.RejectedCount++;
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private ReplayRows Replay()
    {
        ReplayRows rows = _state.ReserveRows();
        _state.Replayer.Run(_plan, 0, rows);
        _plan.Clear();
        return rows;
    }
}
