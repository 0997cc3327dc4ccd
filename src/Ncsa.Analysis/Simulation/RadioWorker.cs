using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>Generates frames of a layer that has retries, and decodes each through a <see cref="Radio"/>.</summary>
internal sealed class RadioWorker(SimulationPlan plan, Kernel? kernel) : SimulationWorker(plan)
{
    private FrameGenerator? _generator;
    private FrameRadio? _radio;

    public override void Begin(int point)
    {
        base.Begin(point);
        Traffic traffic = Plan.Traffic[point];
        if (_generator?.Traffic == traffic)
            return;
        Dispose();
        (_generator, _radio) = (new(traffic, Plan.Seed), new(traffic, kernel));
    }

    public override void Run(long first, long end, CancellationToken cancellation)
    {
        for (long place = first; place < end; place++)
        {
            _generator!.Transmit(Plan.Shard.FrameAt(place), _radio!);
            ReadOnlySpan<ushort> classes = _generator.DegreeClasses;
            CountByDegree(classes);
            CountFrame(classes.Length);
            Losses[0].CountLost(Plan.Shard.FrameAt(place), classes, _radio!.Recovered[..classes.Length]);
        }
    }

    public override void Dispose() => _radio?.Dispose();
}
