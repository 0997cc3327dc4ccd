using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Planning;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Rules;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Windows;

/// <summary>Drives the stages for a window. What it recovers and loses goes to the state's events.</summary>
internal interface IWindowDriver
{
    void Reset();

    /// <summary>Passes what waits through the window, until nothing is left or a budget is spent.</summary>
    /// <param name="packets">The most packets to recover or reject.</param>
    /// <param name="work">The most slots, gaps and retried equations to take in.</param>
    void Advance(int packets, long work);

    /// <summary>Retires all slots, once nothing waits.</summary>
    void CloseAll();

    /// <summary>Lists the slots worth another try, frees what was retired, and returns whether work is left.</summary>
    bool EndCall();
}

internal readonly struct WindowDriverFactory(Arena arena, WindowState state) : IDriverFactory<IWindowDriver>
{
    public IWindowDriver Create<TRule, TLanes>()
        where TRule : struct, ISlotRule<TRule>
        where TLanes : unmanaged, ILanes<TLanes> => new WindowDriver<TRule, TLanes>(arena, state);
}

/// <remarks>
/// It goes in rounds: take something in, plan, replay, report, retire. Nothing is taken in until propagation has run to its end,
/// and slots, gaps and retries wait in the order in which they came. So a cap changes when results come, and never what they are.
/// </remarks>
internal sealed unsafe class WindowDriver<TRule, TLanes>(Arena arena, WindowState state) : IWindowDriver
    where TRule : struct, ISlotRule<TRule>
    where TLanes : unmanaged, ILanes<TLanes>
{
    private const int MostLinked = 1024;

    private readonly SlidingGraph _graph = state.Graph;
    private readonly Interludes _interludes = state.Interludes;
    private readonly WindowWatch? _watch = state.Watch;
    private readonly WindowVerifier? _verifier = state.Verifier;
    private readonly Cascade<TRule, TLanes> _cascade = new(arena, state.Graph);
    private readonly NativeList<int> _lost = new(arena);
    private long _lastSkipped, _retiredSlots;

    public void Reset()
    {
        _cascade.Reset(state.Rows.Engine, (uint)(state.Now + 1));
        (_lastSkipped, _retiredSlots) = (-1, 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance(int packets, long work)
    {
        while (packets > 0 && (_cascade.IsBusy || TryTakeIn(ref packets, ref work)))
        {
            _cascade.Oldest = (uint)state.Oldest;
            packets -= state.Options.PacketCheck is null ? Recover(packets) : RecoverChecked(packets);
            state.Now = state.SlotAt(_cascade.Time);
            if (_watch is not null)
                Watch(_watch);
            if (_cascade.Plan.Count > 0)
                state.ReportRecovered(_cascade.Plan.Steps.Span, _cascade.Times.Span);
            _cascade.ClearPlan();
            RetireThrough(state.Now - _graph.Window);
        }
    }

    public void CloseAll() => RetireThrough(state.Fence = state.Now);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool EndCall()
    {
        _watch?.ListRetries(state.OldestToRetry, state.Now, ref state.Log.Retries);
        bool hadSpare = _retiredSlots >= _graph.Window;
        _retiredSlots += _graph.Retired.Slots;
        state.Store.Retire(_graph.Retired);
        _cascade.Release();
        _graph.Release();

        // Done once a whole window has passed, so that the swings of steady traffic do not move the large buffers later.
        if (!hadSpare && _retiredSlots >= _graph.Window)
        {
            _cascade.ReserveSpare();
            state.ReserveSpare();
        }

        return _cascade.IsBusy || _graph.WaitingSlots > 0 || _interludes.Count > 0 || _watch is { Retrier.IsBusy: true };
    }

    /// <summary>Gives the cascade more to work on, and returns false if there is nothing, or no budget for it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryTakeIn(ref int packets, ref long work)
    {
        if (_watch is { Retrier.IsBusy: true } && _watch.Retrier.TrySolve(state.Rows, out int user))
        {
            packets--;
            if (Passes(user))
                _cascade.Assume(user);
            return true;
        }

        long slots = _interludes.Count == 0 ? _graph.WaitingSlots : _interludes.First.Before - (state.Now + 1);
        if (work == 0 || (slots == 0 && _interludes.Count == 0))
            return false;
        if (slots == 0)
        {
            TakeInterlude();
            work--;
            return true;
        }

        // Retried equations solve beside the cascade, which must therefore stop at each slot while any wait.
        int most = _watch is { Retrier.HasBatches: true } ? 1 : Math.Min(_graph.Window, MostLinked);
        work -= _cascade.Link((int)Math.Min(Math.Min(slots, work), most), out ReadOnlySpan<uint> knownEdges);
        state.ReserveRows();
        _watch?.Slots.Learn(knownEdges);
        return true;
    }

    private void TakeInterlude()
    {
        Interlude next = _interludes.First;
        if (next.Gap > 0)
        {
            // Before the clock moves, since the low bits of times tell slots apart only within a window of it.
            _lastSkipped = state.Now + next.Gap;
            RetireThrough(Math.Min(_lastSkipped - _graph.Window, state.Now));
            _cascade.Time = (uint)(state.Now = _lastSkipped);
        }
        else if (_watch!.Slots.NumberOf(next.Slot) >= state.Oldest)
        {
            _watch.Retrier.Add(next.Slot, next.Coefficients, next.Payload, state.Rows);
        }

        _interludes.RemoveFirst();
    }

    /// <summary>Recovers up to <paramref name="most"/> packets from the linked slots, and returns how many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Recover(int most)
    {
        int first = _cascade.Plan.Count;
        _cascade.Run(first + most);
        if (_cascade.Plan.Count > first)
            state.Replayer.Run(_cascade.Plan, first, state.Rows);
        return _cascade.Plan.Count - first;
    }

    /// <summary>The same one at a time, so that a packet that fails its check reaches no other slot. It counts too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int RecoverChecked(int most)
    {
        int count = 0;
        for (; count < most && Recover(1) == 1; count++)
        {
            if (!Passes(_cascade.Plan.Steps.Span[^1].User))
                _cascade.RejectLast();
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Passes(int user)
    {
        ref readonly ReplayRows rows = ref state.Rows;
        ulong id = _graph.Users.Items[user].Id;
        if (state.Options.PacketCheck?.Invoke(id, new ReadOnlySpan<byte>(rows.Packets[user], rows.PacketBytes)) != false)
            return true;
        state.Log.Rejected.Add(new LostPacket(id, state.SlotAt(_cascade.Time)));
        return false;
    }

    /// <summary>Tells the watch of a round's users. If they prove doubtful, the window heals before they are reported.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Watch(WindowWatch watch)
    {
        watch.Learn(_cascade.Edges, state.Rows);
        if (_verifier?.FindsContradiction() == true && state.Options.PacketCheck is null)
        {
            ReadOnlySpan<int> segments = _verifier.Heal(_cascade.Plan.Steps.Span);
            state.ReportRecovered(_cascade.Plan.Steps.Span, _cascade.Times.Span);
            _cascade.Oldest = (uint)state.Oldest;
            _cascade.Reopen(segments, watch.Reopen(segments));
        }
    }

    /// <summary>Retires the slots up to a number, which has entered the window, and reports who closes unknown.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void RetireThrough(long last)
    {
        while (_graph.LinkedSegments > 0 && state.SlotAt(_graph.Times[_graph.LinkedSegment(0)]) is var oldest && oldest <= last)
        {
            // Without a gap among them, their count follows from their numbers.
            SlotRun run = _cascade.Retire(oldest > _lastSkipped ? (int)(last - oldest + 1) : 1, _lost);
            _watch?.Retrier.Drop(run.First, run.End);
        }

        if (_lost.Count > 0)
            state.ReportLost(_lost.Span);
        _lost.Count = 0;
    }
}
