using System.Runtime.CompilerServices;
using Ncsa.Decode.Checking;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Inactivation;
using Ncsa.Decode.Planning;
using Ncsa.Decode.Rules;
using Ncsa.Decode.Solving;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Streaming;

/// <summary>Drives the stages for a frame that grows. Packets that it recovers go to the state's gate.</summary>
internal interface IStreamDriver : IDisposable
{
    long PlanningWork { get; }

    /// <summary>Starts on the empty frame.</summary>
    void Open();

    /// <summary>Does work that was put off. Call it while waiting for memory.</summary>
    void CatchUp();

    /// <summary>Recovers what the slots added since the last call unlock.</summary>
    void Advance();

    /// <summary>Recovers the rest by inactivation.</summary>
    void Finish();
}

internal readonly struct StreamDriverFactory(StreamState state) : IDriverFactory<IStreamDriver>
{
    public IStreamDriver Create<TRule, TLanes>()
        where TRule : struct, ISlotRule<TRule>
        where TLanes : unmanaged, ILanes<TLanes> => new StreamDriver<TRule, TLanes>(state);
}

internal sealed class StreamDriver<TRule, TLanes> : IStreamDriver
    where TRule : struct, ISlotRule<TRule>
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly StreamState _state;
    private readonly Decoding _decoding;
    private readonly Planner<TRule, TLanes> _planner;
    private readonly CheckedPropagation<TRule, TLanes> _checked;

    public StreamDriver(StreamState state)
    {
        (_state, _decoding, _planner) = (state, state.Decoding, new(state.Team));
        _checked = new(_planner, state.Replayer, state.Gate);
    }

    public long PlanningWork => _planner.Work;

    public void Open() => _planner.Open(_decoding.Frame.Slots, userCount: 0, _decoding.Recovered, _decoding.Engine);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CatchUp() => _planner.CatchUpIndex();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance()
    {
        if (_decoding.Frame.UserCount > _state.Room)
        {
            _state.Grow();
            _planner.Grow(_state.Room);
        }

        if (!_planner.OpenNewSlots())
            return;
        if (_state.Gate.Checks)
        {
            _checked.Exhaust(_decoding);
            return;
        }

        int first = _planner.Plan.Count;
        _planner.Exhaust();
        _state.Replayer.Run(_planner.Plan, first, _decoding.ReplayRows);
        foreach (Step step in _planner.Plan.Steps.Span[first..])
            _state.Gate.Delivered.Add(step.User);
    }

    public void Finish()
    {
        if (_state.Gate.Checks)
        {
            _state.CheckedInactivation.Finish(_planner, _checked, _decoding);
            return;
        }

        Inactivator inactivator = _state.Inactivator;
        inactivator.Finish(_planner, _decoding, distrusted: []);
        _state.Gate.DeliverRecovered(_decoding, inactivator.Stall.Inactive, inactivator.Stall.Steps);
    }

    public void Dispose()
    {
        _planner.Dispose();
        _checked.Dispose();
    }
}
