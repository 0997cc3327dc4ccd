using System.Runtime.CompilerServices;
using Ncsa.Decode.Checking;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Planning;
using Ncsa.Decode.Plans;
using Ncsa.Decode.Rules;
using Ncsa.Decode.Solving;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Driving;

/// <summary>
/// Drives the stages over a frame, whole or growing: plan, then replay. A whole frame is opened, exhausted and finished. A stream
/// is opened empty, advanced for each slot, and perhaps finished.
/// </summary>
internal interface IDriver
{
    Plan Plan { get; }

    long PlanningWork { get; }

    /// <summary>Starts on the slots of a decoding, with no user known.</summary>
    void Open(Decoding decoding);

    /// <summary>Makes room for more users than there were at the opening.</summary>
    void Grow(int userCount);

    /// <summary>Does work that was put off. Call it while waiting for memory.</summary>
    void CatchUp();

    /// <summary>Recovers what the slots added since the last call unlock.</summary>
    void Advance();

    /// <summary>Takes in a packet that came from elsewhere, and recovers what it unlocks.</summary>
    void Assume(int user);

    /// <summary>Recovers all that belief propagation can, and returns the iterations that found someone.</summary>
    int Exhaust();

    /// <summary>Goes on after the stall, if it was given inactivation.</summary>
    void Finish();
}

/// <summary>The driver, compiled for one slot rule and one width of lanes.</summary>
internal sealed class Driver<TRule, TLanes> : IDriver
    where TRule : struct, ISlotRule<TRule>
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly Means _means;
    private readonly Planner<TRule, TLanes> _planner;
    private readonly CheckedPropagation<TRule, TLanes>? _checked;
    private Decoding _decoding = null!;

    public Driver(Arena arena, Means means)
    {
        (_means, _planner) = (means, new(arena, means.Team));
        if (means.Gate is { Checks: true } gate)
            _checked = new(arena, _planner, means.Replayer, gate);
    }

    public Plan Plan => _planner.Plan;

    public long PlanningWork => _planner.Work;

    public void Open(Decoding decoding)
    {
        _means.Gate?.Reset();
        _decoding = _means.CheckedInactivation?.NumberRows(decoding) ?? decoding;
        _planner.Open(_decoding.Slots, decoding.Frame.UserCount, decoding.Recovered, decoding.Engine);
    }

    public void Grow(int userCount) => _planner.Grow(userCount);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CatchUp() => _planner.CatchUpIndex();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance()
    {
        if (_planner.OpenNewSlots())
            Exhaust();
    }

    public void Assume(int user)
    {
        _planner.Assume(user);
        if (!_planner.Offers.IsEmpty)
            Exhaust();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Exhaust()
    {
        if (_checked is not null)
            return _checked.Exhaust(_decoding);

        int first = Plan.Count, iterations = _planner.Exhaust(_means.MaxIterations, _decoding.Cancellation);
        _decoding.Outcome.RowOperations += _means.Replayer.Run(Plan, first, _decoding.ReplayRows);
        _means.Gate?.Deliver(Plan.Steps.Span[first..]);
        return iterations;
    }

    public void Finish()
    {
        if (_checked is not null)
        {
            _means.CheckedInactivation?.Finish(_planner, _checked, _decoding);
        }
        else if (_means.Inactivator is { } inactivator)
        {
            inactivator.Finish(_planner, _decoding, distrusted: []);
            _means.Gate?.DeliverRecovered(_decoding, inactivator.Stall.Inactive, inactivator.Stall.Steps);
        }
    }
}
