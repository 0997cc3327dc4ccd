using System.Runtime.CompilerServices;
using Ncsa.Decode;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>Generates frames of a layer that has retries, and decodes each through a <see cref="Radio"/>.</summary>
internal sealed class RadioWorker(SimulationPlan plan, Kernel? kernel) : SimulationWorker(plan)
{
    private FrameGenerator? _generator;
    private Radio? _radio;
    private int _recovered;

    public override void Begin(int point)
    {
        base.Begin(point);
        Traffic traffic = Plan.Traffic[point];
        if (_generator?.Traffic == traffic)
            return;
        _radio?.Dispose();
        _radio = new(traffic.PhysicalLayer, traffic.Slots, kernel) { Recovered = Deliver };
        _generator = new(traffic, Plan.Seed);
    }

    public override void Run(long first, long end, CancellationToken cancellation)
    {
        for (long place = first; place < end; place++)
        {
            long index = Plan.Shard.FrameAt(place);
            _recovered = 0;
            _generator!.Transmit(index, _radio!);

            // Everyone counts as lost, and those delivered were taken off.
            ReadOnlySpan<ushort> classes = _generator.DegreeClasses;
            CountByDegree(classes, UsersByDegree);
            CountByDegree(classes, Losses[0].LostByDegree);
            CountFrame(classes.Length);
            if (_recovered < classes.Length)
                Losses[0].CountFailure(index, classes.Length, classes.Length - _recovered);
        }
    }

    public override void Dispose() => _radio?.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Deliver(PacketList packets)
    {
        _recovered += packets.Count;
        foreach (RecoveredPacket packet in packets)
            Losses[0].LostByDegree[_generator!.DegreeClasses[(int)packet.User]]--;
    }
}
