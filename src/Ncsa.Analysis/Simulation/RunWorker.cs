using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>Generates runs of frame-asynchronous traffic, and decodes them through a window.</summary>
/// <remarks>
/// It counts users, not the decoder's events. Under a window shorter than the span, a packet can close between two of its copies
/// and then be recovered or lost again. A user counts as recovered from the first time that it is.
/// </remarks>
internal sealed class RunWorker(SimulationPlan plan, Kernel? kernel) : SimulationWorker(plan)
{
    public const int BatchSlots = 1024;

    private const long Delivered = -1;

    private RunGenerator? _generator;

    // One or the other: a radio has a decoder of its own.
    private WindowDecoder? _decoder;
    private WindowRadio? _radio;

    // By the low bits of their ids, the users that may still be recovered.
    private Arrival[] _users = [];
    private long[] _delayCounts = [];
    private UInt128 _delaySum;
    private long _recovered;

    public override void Begin(int point)
    {
        base.Begin(point);
        AsynchronousTraffic traffic = Plan.AsynchronousTraffic[point];
        if (_generator?.Traffic != traffic)
            Prepare(traffic);
        Array.Clear(_delayCounts);
        _delaySum = 0;
    }

    public override void Run(long first, long end, CancellationToken cancellation)
    {
        for (long run = first; run < end; run++)
            RunOne(Plan.Shard.FrameAt(run), cancellation);
    }

    public override void Dispose()
    {
        _decoder?.Dispose();
        _radio?.Dispose();
    }

    protected override DelayTally Delays() => new(_delaySum, _delayCounts[..(_delayCounts.AsSpan().LastIndexOfAnyExcept(0) + 1)]);

    private void Prepare(AsynchronousTraffic traffic)
    {
        int window = Plan.WindowFor(traffic);
        Dispose();
        if (traffic.PhysicalLayer.Retries)
            _radio = new(traffic.PhysicalLayer, window, kernel) { Recovered = Deliver };
        else
            _decoder = new(traffic.PhysicalLayer.Field, packetBytes: 0, new() { Window = window, Kernel = kernel });
        _generator = new(traffic, Plan.Seed);
        long users = traffic.MostArrivals((long)traffic.Span + window + BatchSlots);
        _users = new Arrival[BitOperations.RoundUpToPowerOf2((ulong)users)];
        _delayCounts = new long[DelayTally.BinOf((long)traffic.Span + window) + 1];
    }

    private void RunOne(long index, CancellationToken cancellation)
    {
        _recovered = 0;
        _generator!.Begin(index, packetBytes: 0);
        _decoder?.Reset();
        _radio?.Reset();
        while (_generator.TryDraw(_radio is null ? BatchSlots : 1, out SlotBatch slots))
        {
            // A run can take minutes, so unlike a frame it is not finished first.
            cancellation.ThrowIfCancellationRequested();
            Arrive(_generator.Arrivals, _generator.UserCount - _generator.Arrivals.Length);
            if (_radio is null)
                Deliver(_decoder!.AddSlots(slots).Events.Recovered);
            else
                _radio.Receive(slots, _generator.Gains);
        }

        CountFrame(_generator.UserCount);
        if (_recovered < _generator.UserCount)
            Losses[0].CountFailure(index, _generator.UserCount, _generator.UserCount - _recovered);
    }

    // Everyone counts as lost until delivered.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Arrive(ReadOnlySpan<Arrival> arrivals, long firstUser)
    {
        long[] users = UsersByDegree, lost = Losses[0].LostByDegree;
        for (int i = 0; i < arrivals.Length; i++)
        {
            _users[(firstUser + i) & (_users.Length - 1)] = arrivals[i];
            users[arrivals[i].DegreeClass]++;
            lost[arrivals[i].DegreeClass]++;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Deliver(PacketList packets)
    {
        long[] lost = Losses[0].LostByDegree;
        int delivered = 0;
        ulong delays = 0;
        foreach (RecoveredPacket packet in packets)
        {
            Debug.Assert(_generator!.UserCount - (long)packet.User <= _users.Length, "The user's place has been taken.");
            ref Arrival user = ref _users[(long)packet.User & (_users.Length - 1)];
            if (user.Slot == Delivered)
                continue;

            long delay = packet.Slot - user.Slot + 1;
            _delayCounts[DelayTally.BinOf(delay)]++;
            delays += (ulong)delay;
            lost[user.DegreeClass]--;
            delivered++;
            user.Slot = Delivered;
        }
        _delaySum += delays;
        _recovered += delivered;
    }
}
