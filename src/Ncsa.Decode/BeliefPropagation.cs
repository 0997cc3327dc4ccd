using System.Runtime.CompilerServices;
using Ncsa.Decode.Inactivation;
using Ncsa.Decode.Planning;
using Ncsa.Decode.Repair;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Rules;
using Ncsa.Decode.Solving;
using Ncsa.Decode.Threading;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode;

/// <summary>The peeling, batched and inactivation decoders: plan, then replay.</summary>
internal sealed class BeliefPropagation : IDerivingSolver
{
    private readonly DecoderOptions _options;
    private readonly WorkerTeam _team;
    private readonly Replayer _replayer;
    private readonly Inactivator? _inactivator;
    private readonly PerRule<ISolver, Factory> _drivers;

    public BeliefPropagation(DecoderOptions options, LaneWidth lanes, WorkerTeam team)
    {
        (_options, _team, _replayer) = (options, team, new Replayer(team));
        _drivers = new(new Factory(this), lanes, peels: options.Kind == DecoderKind.Peeling);
        if (options.Budget is { } budget)
            _inactivator = new Inactivator(budget, team, _replayer);
    }

    public Derivation Derivation { get; private set; }

    public void Solve(Decoding decoding) => _drivers.For(decoding.Frame.Field).Solve(decoding);

    public void Dispose()
    {
        _replayer.Dispose();
        _drivers.Dispose();
        _inactivator?.Dispose();
    }

    private readonly struct Factory(BeliefPropagation owner) : IDriverFactory<ISolver>
    {
        public ISolver Create<TRule, TLanes>()
            where TRule : struct, ISlotRule<TRule>
            where TLanes : unmanaged, ILanes<TLanes> => new Driver<TRule, TLanes>(owner);
    }

    private sealed class Driver<TRule, TLanes>(BeliefPropagation owner) : ISolver
        where TRule : struct, ISlotRule<TRule>
        where TLanes : unmanaged, ILanes<TLanes>
    {
        private readonly Planner<TRule, TLanes> _planner = new(owner._team);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Solve(Decoding decoding)
        {
            _planner.Open(decoding.Slots, decoding.Frame.UserCount, decoding.Recovered, decoding.Engine);
            decoding.Iterations = _planner.Exhaust(owner._options.MaxIterations ?? int.MaxValue);
            decoding.RowOperations += owner._replayer.Run(_planner.Plan, 0, decoding.ReplayRows);
            owner._inactivator?.Finish(_planner, decoding, distrusted: []);
            decoding.PlanningWork += _planner.Work;
            owner.Derivation = new Derivation(_planner.Plan, owner._replayer, owner._inactivator);
        }

        public void Dispose() => _planner.Dispose();
    }
}
