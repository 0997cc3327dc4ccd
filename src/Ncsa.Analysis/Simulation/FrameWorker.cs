using System.Runtime.CompilerServices;
using Ncsa.Decode;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>Generates frames, and gives each to every decoder.</summary>
internal sealed class FrameWorker(SimulationPlan plan, Kernel? kernel) : SimulationWorker(plan)
{
    private readonly Frame _frame = new(GaloisField.Binary, 0, 0);

    private readonly FrameDecoder[] _decoders = [.. plan.Decoders.Select(kind => new FrameDecoder(new()
    {
        Kind = kind,
        Kernel = kernel,
        MaxIterations = SimulationPlan.TakesIterationCap(kind) ? plan.MaxIterations : null,
    }))];

    private FrameGenerator? _generator;

    public override void Begin(int point)
    {
        base.Begin(point);
        if (_generator?.Traffic != Plan.Traffic[point])
            _generator = new(Plan.Traffic[point], Plan.Seed);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Run(long index, CancellationToken cancellation)
    {
        _generator!.Fill(_frame, index, packetBytes: 0);
        ReadOnlySpan<ushort> classes = _generator.DegreeClasses;
        CountFrame(classes.Length);
        CountByDegree(classes);
        for (int decoder = 0; decoder < _decoders.Length; decoder++)
        {
            DecodeResult result = _decoders[decoder].Decode(_frame);
            if (result.RecoveredCount == classes.Length)
                continue;

            bool ranOutOfBudget = result.StopReason == StopReason.InactivationLimit;
            Losses[decoder].CountFailure(index, classes.Length, classes.Length - result.RecoveredCount, ranOutOfBudget);
            long[] lostByDegree = Losses[decoder].LostByDegree;
            for (int user = 0; user < classes.Length; user++)
                lostByDegree[classes[user]] += result.IsRecovered(user) ? 0 : 1;
        }
    }

    public override void Dispose()
    {
        _frame.Dispose();
        foreach (FrameDecoder decoder in _decoders)
            decoder.Dispose();
    }

    private void CountByDegree(ReadOnlySpan<ushort> classes)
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
}
