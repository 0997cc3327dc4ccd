using Ncsa.Decode.Inactivation;
using Ncsa.Decode.Planning;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Rules;
using Ncsa.Decode.Solving;
using Ncsa.Decode.Threading;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Checking;

/// <summary>Decodes a whole frame as a stream with a packet check would, on the caller's thread.</summary>
internal sealed class CheckedSolver : ISolver
{
    private readonly WorkerTeam _team = new(size: 1);
    private readonly PacketGate _gate;
    private readonly Replayer _replayer;
    private readonly Inactivator? _inactivator;
    private readonly CheckedInactivation? _inactivation;
    private readonly PerRule<ISolver, Factory> _drivers;

    /// <param name="check">The caller's check.</param>
    /// <param name="lanes">The width to plan at.</param>
    /// <param name="peels">Whether equations count only as received.</param>
    /// <param name="budget">That of inactivation, or null to stop at a stall.</param>
    public CheckedSolver(PacketCheck check, LaneWidth lanes, bool peels, Budget? budget)
    {
        (_gate, _replayer) = (new PacketGate(check), new Replayer(_team));
        _drivers = new(new Factory(this), lanes, peels);
        if (budget is not { } limits)
            return;
        _inactivator = new Inactivator(limits, _team, _replayer);
        _inactivation = new CheckedInactivation(_inactivator, _replayer, _gate, limits.MaxBytes);
    }

    public void Solve(Decoding decoding)
    {
        _gate.Reset();
        _drivers.For(decoding.Frame.Field).Solve(decoding);
        decoding.RejectedCount = _gate.RejectedCount;
    }

    public void Dispose()
    {
        _team.Dispose();
        _gate.Dispose();
        _replayer.Dispose();
        _inactivator?.Dispose();
        _inactivation?.Dispose();
        _drivers.Dispose();
    }

    private readonly struct Factory(CheckedSolver owner) : IDriverFactory<ISolver>
    {
        public ISolver Create<TRule, TLanes>()
            where TRule : struct, ISlotRule<TRule>
            where TLanes : unmanaged, ILanes<TLanes> => new Driver<TRule, TLanes>(owner, new(owner._team));
    }

    private sealed class Driver<TRule, TLanes>(CheckedSolver owner, Planner<TRule, TLanes> planner) : ISolver
        where TRule : struct, ISlotRule<TRule>
        where TLanes : unmanaged, ILanes<TLanes>
    {
        private readonly CheckedPropagation<TRule, TLanes> _propagation = new(planner, owner._replayer, owner._gate);

        public void Solve(Decoding decoding)
        {
            owner._inactivation?.NumberRows(decoding);
            planner.Open(decoding.Slots, decoding.Frame.UserCount, decoding.Recovered, decoding.Engine);
            decoding.Iterations = _propagation.Exhaust(decoding);
            owner._inactivation?.Finish(planner, _propagation, decoding);
            decoding.PlanningWork += planner.Work;
        }

        public void Dispose()
        {
            planner.Dispose();
            _propagation.Dispose();
        }
    }
}
