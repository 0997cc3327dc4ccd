using Ncsa.Decode;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>
/// One thread's generator, frame and decoders, and its counts since it last began. It allocates nothing per frame.
/// </summary>
internal sealed class SimulationWorker : IDisposable
{
    private readonly SimulationPlan _plan;
    private readonly Frame _frame = new(GaloisField.Binary, 0, 0);
    private readonly FrameDecoder[] _decoders;
    private FrameGenerator? _generator;
    private LossCounter[] _losses = [];
    private long[] _usersByDegree = [];
    private UInt128 _usersSquared;
    private long _frames;

    public SimulationWorker(SimulationPlan plan, Kernel? kernel)
    {
        _plan = plan;
        _decoders = [.. plan.Decoders.Select(kind => new FrameDecoder(new()
        {
            Kind = kind,
            Kernel = kernel,
            MaxIterations = SimulationPlan.TakesIterationCap(kind) ? plan.MaxIterations : null,
        }))];
    }

    public void Begin(Traffic traffic)
    {
        if (_generator?.Traffic != traffic)
            _generator = new(traffic, _plan.Seed);
        int degrees = traffic.Degrees.Degrees.Count;
        (_frames, _usersSquared, _usersByDegree) = (0, 0, new long[degrees]);
        _losses = [.. _decoders.Select(_ => new LossCounter(degrees, _plan.ListedFailures))];
    }

    /// <summary>Runs a frame. Between two calls of <see cref="Begin"/>, frames must come in increasing order.</summary>
    public void Run(long index)
    {
        _generator!.Fill(_frame, index, packetBytes: 0);
        _frames++;
        _usersSquared += (ulong)Math.BigMul(_frame.UserCount, _frame.UserCount);
        foreach (ushort degreeClass in _generator.DegreeClasses)
            _usersByDegree[degreeClass]++;
        for (int decoder = 0; decoder < _decoders.Length; decoder++)
        {
            DecodeResult result = _decoders[decoder].Decode(_frame);
            if (result.RecoveredCount < result.UserCount)
                _losses[decoder].Add(index, result, _generator);
        }
    }

    public PointProgress End() => new(
        new(_frames, _usersSquared, _usersByDegree, [.. _losses.Select(losses => losses.ToTally())]),
        Rounds: [],
        [.. _losses.Select(losses => losses.FailedFrames.ToArray())]);

    public void Dispose()
    {
        _frame.Dispose();
        foreach (FrameDecoder decoder in _decoders)
            decoder.Dispose();
    }

    private sealed class LossCounter(int degrees, int listedFailures)
    {
        private readonly long[] _lostByDegree = new long[degrees];
        private long _frameErrors, _budgetStops;
        private UInt128 _lostSquared, _lostTimesUsers;

        public List<long> FailedFrames { get; } = [];

        public void Add(long frame, DecodeResult result, FrameGenerator generator)
        {
            int lost = result.UserCount - result.RecoveredCount;
            _frameErrors++;
            _budgetStops += result.StopReason == StopReason.InactivationLimit ? 1 : 0;
            _lostSquared += (ulong)Math.BigMul(lost, lost);
            _lostTimesUsers += (ulong)Math.BigMul(lost, result.UserCount);
            if (FailedFrames.Count < listedFailures)
                FailedFrames.Add(frame);

            ReadOnlySpan<ushort> classes = generator.DegreeClasses;
            for (int user = 0; user < classes.Length; user++)
                _lostByDegree[classes[user]] += result.IsRecovered(user) ? 0 : 1;
        }

        public LossTally ToTally() => new(_frameErrors, _budgetStops, _lostSquared, _lostTimesUsers, _lostByDegree);
    }
}
