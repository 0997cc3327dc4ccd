using System.Runtime.CompilerServices;
using Ncsa.Decode;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>Generates frames, and gives each to every decoder.</summary>
/// <remarks>
/// Small frames are decoded several at a time, side by side in one <see cref="Frame"/>, which fills the planner's vectors and
/// shares its fixed costs. They have no user in common, so belief propagation does in each just what it would do in it alone.
/// </remarks>
internal sealed class FrameWorker(SimulationPlan plan, Kernel? kernel) : SimulationWorker(plan)
{
    // What still fits the processor's nearer caches.
    private const int GroupUsers = 2048, GroupSlots = 4096;

    private readonly Frame _frame = new(GaloisField.Binary, 0, 0);

    private readonly FrameDecoder[] _decoders = [.. plan.Decoders.Select(kind => new FrameDecoder(new()
    {
        Kind = kind,
        Kernel = kernel,
        MaxIterations = SimulationPlan.TakesIterationCap(kind) ? plan.MaxIterations : null,
    }))];

    private FrameGenerator? _generator;
    private int _groupFrames;

    // For the frames of a group: where each one's users end, and for all users, their degrees and who was recovered.
    private int[] _ends = [];
    private ushort[] _classes = [];
    private bool[] _recovered = [];

    public override void Begin(int point)
    {
        base.Begin(point);
        Traffic traffic = Plan.Traffic[point];
        if (_generator?.Traffic == traffic)
            return;

        // The other decoders have budgets for each frame, or a cost that grows faster than the frame.
        bool groups = Plan.Decoders.All(kind => kind is DecoderKind.Batched or DecoderKind.Peeling);
        _groupFrames = groups ? Math.Max(Math.Min(GroupUsers / Math.Max(traffic.Users, 1), GroupSlots / traffic.Slots), 1) : 1;
        int users = _groupFrames * traffic.MostUsers;
        (_ends, _classes, _recovered) = (new int[_groupFrames], new ushort[users], new bool[users]);
        _generator = new(traffic, Plan.Seed);
    }

    public override void Run(long first, long end, CancellationToken cancellation)
    {
        for (; first < end; first += _groupFrames)
        {
            Span<int> ends = _ends.AsSpan(0, (int)Math.Min(_groupFrames, end - first));
            Generate(first, ends);
            CountByDegree(_classes.AsSpan(0, ends[^1]));
            for (int decoder = 0; decoder < _decoders.Length; decoder++)
            {
                DecodeResult result = _decoders[decoder].Decode(_frame, CancellationToken.None);
                if (result.RecoveredCount < ends[^1])
                    CountLosses(first, ends, result, Losses[decoder]);
            }
        }
    }

    public override void Dispose()
    {
        _frame.Dispose();
        foreach (FrameDecoder decoder in _decoders)
            decoder.Dispose();
    }

    private void Generate(long first, Span<int> ends)
    {
        FrameGenerator generator = _generator!;
        for (int frame = 0, users = 0; frame < ends.Length; frame++)
            ends[frame] = users += generator.UserCountOf(Plan.Shard.FrameAt(first + frame));

        _frame.Reset(generator.Traffic.PhysicalLayer.Field, packetBytes: 0, ends[^1]);
        for (int frame = 0, start = 0; frame < ends.Length; start = ends[frame++])
        {
            generator.Append(_frame, Plan.Shard.FrameAt(first + frame), start);
            generator.DegreeClasses.CopyTo(_classes.AsSpan(start));
            CountFrame(ends[frame] - start);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CountLosses(long first, ReadOnlySpan<int> ends, DecodeResult result, LossCounter losses)
    {
        result.CopyRecovered(_recovered.AsSpan(0, result.UserCount));
        for (int frame = 0, start = 0; frame < ends.Length; start = ends[frame++])
        {
            losses.CountLost(
                Plan.Shard.FrameAt(first + frame), _classes.AsSpan(start..ends[frame]), _recovered.AsSpan(start..ends[frame]),
                ranOutOfBudget: result.StopReason == StopReason.InactivationLimit);
        }
    }
}
