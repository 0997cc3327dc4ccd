using System.Runtime.CompilerServices;
using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Analysis;

/// <summary>One thread's share of a simulation, and its counts since it last began. It allocates nothing per frame.</summary>
internal abstract class SimulationWorker(SimulationPlan plan) : IDisposable
{
    private UInt128 _usersSquared;
    private long _frames;

    protected SimulationPlan Plan => plan;

    protected long[] UsersByDegree { get; private set; } = [];

    /// <summary>One for each decoder.</summary>
    protected LossCounter[] Losses { get; private set; } = [];

    public static SimulationWorker For(SimulationPlan plan, Kernel? kernel) => plan.Traffic switch
    {
        [] => new RunWorker(plan, kernel),
        [{ PhysicalLayer.Retries: true }, ..] => new RadioWorker(plan, kernel),
        _ => new FrameWorker(plan, kernel),
    };

    /// <summary>Refuses a decoder that asks for no retries on a layer that depends on them.</summary>
    public static void Validate(SimulationPlan plan)
    {
        var layers = plan.Traffic.Select(traffic => traffic.PhysicalLayer);
        if (layers.FirstOrDefault(layer => layer.Retries) is { } retrying
            && plan is not { Decoders: [DecoderKind.Batched], MaxIterations: null })
        {
            throw new ArgumentException($"{retrying} tries slots again as batched BP asks, so it takes no other decoder and no "
                + "iteration cap. With --no-retry it takes any.");
        }
    }

    public virtual void Begin(int point)
    {
        int degrees = plan.Degrees.Degrees.Count;
        (_frames, _usersSquared, UsersByDegree) = (0, 0, new long[degrees]);
        Losses = [.. plan.Decoders.Select(_ => new LossCounter(degrees, plan.ListedFailures))];
    }

    /// <summary>Runs some of the shard's frames. Between two calls of <see cref="Begin"/>, they must come in order.</summary>
    /// <exception cref="OperationCanceledException">A frame was given up, and the counts are void.</exception>
    public abstract void Run(long first, long end, CancellationToken cancellation);

    public PointProgress End() => new(
        new(_frames, _usersSquared, UsersByDegree, [.. Losses.Select(losses => losses.ToTally() with { Delays = Delays() })]),
        Rounds: [],
        [.. Losses.Select(losses => losses.FailedFrames.ToArray())]);

    public abstract void Dispose();

    protected virtual DelayTally? Delays() => null;

    protected void CountFrame(long users)
    {
        _frames++;
        _usersSquared += Math.BigMul((ulong)users, (ulong)users);
    }

    protected void CountByDegree(ReadOnlySpan<ushort> classes)
    {
        // A vector pass for each degree beats a chain of increments, each of which waits for the last.
        const int FewDegrees = 16;

        long[] users = UsersByDegree;
        if (users.Length <= FewDegrees)
        {
            for (int degreeClass = 0; degreeClass < users.Length; degreeClass++)
                users[degreeClass] += classes.Count((ushort)degreeClass);
            return;
        }
        foreach (ushort degreeClass in classes)
            users[degreeClass]++;
    }

    protected sealed class LossCounter(int degrees, int listedFailures)
    {
        private long _frameErrors, _budgetStops;
        private UInt128 _lostSquared, _lostTimesUsers;

        public long[] LostByDegree { get; } = new long[degrees];

        public List<long> FailedFrames { get; } = [];

        public void CountFailure(long frame, long users, long lost, bool ranOutOfBudget = false)
        {
            _frameErrors++;
            _budgetStops += ranOutOfBudget ? 1 : 0;
            _lostSquared += Math.BigMul((ulong)lost, (ulong)lost);
            _lostTimesUsers += Math.BigMul((ulong)lost, (ulong)users);
            if (FailedFrames.Count < listedFailures)
                FailedFrames.Add(frame);
        }

        /// <summary>Counts a frame's losses, if it has any, from each user's degree class and fate.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void CountLost(long frame, ReadOnlySpan<ushort> classes, ReadOnlySpan<bool> recovered, bool ranOutOfBudget = false)
        {
            if (recovered.Count(false) is not (> 0 and int lost))
                return;
            CountFailure(frame, recovered.Length, lost, ranOutOfBudget);
            for (int user = 0; user < recovered.Length; user++)
                LostByDegree[classes[user]] += recovered[user] ? 0 : 1;
        }

        public LossTally ToTally() => new(_frameErrors, _budgetStops, _lostSquared, _lostTimesUsers, LostByDegree);
    }
}
