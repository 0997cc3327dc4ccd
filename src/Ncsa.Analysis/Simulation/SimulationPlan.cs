using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>What to simulate and when to stop. It fixes every number of the result.</summary>
public sealed record SimulationPlan
{
    private const int LongestRun = 2_000_000_000;

    /// <summary>The largest <see cref="MaxFrames"/>, which serves as no limit.</summary>
    public static long FrameLimit => 1_000_000_000_000_000;

    /// <summary>The largest <see cref="ListedFailures"/>.</summary>
    internal static int ListedFailureLimit => 100_000;

    /// <summary>The points of a sweep. They may differ in users, slots, SNR and erasure, and in nothing else.</summary>
    public IReadOnlyList<Traffic> Traffic { get; init; } = [];

    /// <summary>
    /// In place of <see cref="Traffic"/>, the points of a sweep without frames. Each run is decoded by batched BP through a
    /// window, and counts as one frame in every limit and result.
    /// </summary>
    public IReadOnlyList<AsynchronousTraffic> AsynchronousTraffic { get; init; } = [];

    /// <summary>The slots in the decoder's window, for <see cref="AsynchronousTraffic"/>. Default: five spans.</summary>
    public int? Window { get; init; }

    /// <summary>The most frames for each point, over all shards.</summary>
    public required long MaxFrames { get; init; }

    /// <summary>
    /// Ends a point once every decoder has lost users in this many frames. The count is looked at after that many frames, and
    /// then each time the frames have grown by half, so that no number of threads or shards changes where a point ends.
    /// </summary>
    public long? MaxFrameErrors { get; init; }

    /// <summary>The decoders, which all get the same frames.</summary>
    public IReadOnlyList<DecoderKind> Decoders { get; init; } = [DecoderKind.Batched];

    /// <summary>The iteration cap of those decoders that use belief propagation alone.</summary>
    public int? MaxIterations { get; init; }

    /// <summary>The seed, 1 by default. With it a <see cref="FrameGenerator"/> regenerates any frame from its index.</summary>
    public ulong Seed { get; init; } = 1;

    /// <summary>How many failing frames to name for each point and decoder, earliest first: at most 100,000.</summary>
    public int ListedFailures { get; init; } = 10;

    /// <summary>The share of the frames to run here.</summary>
    public Shard Shard { get; init; } = Shard.Whole;

    /// <summary>What counts as swept even if it has one value.</summary>
    internal Sweep Sweeps { get; init; }

    /// <summary>What all points share.</summary>
    internal DegreeDistribution Degrees => Traffic is [var first, ..] ? first.Degrees : AsynchronousTraffic[0].Degrees;

    internal static bool TakesIterationCap(DecoderKind kind) => kind is not (DecoderKind.Inactivation or DecoderKind.Gaussian);

    internal int WindowFor(AsynchronousTraffic traffic) => traffic.Window(Window);

    internal Experiment ToExperiment()
    {
        SimulationWorker.Validate(this);
        Experiment[] points = (Traffic.Count, AsynchronousTraffic.Count) switch
        {
            (0, 0) => throw new ArgumentException("A simulation needs at least one point of traffic."),
            (_, 0) when Window is not null => throw new ArgumentException("A window is for frame-asynchronous traffic."),
            (_, 0) => [.. Traffic.Select(Describe)],
            (0, _) => [.. AsynchronousTraffic.Select(Describe)],
            _ => throw new ArgumentException("A simulation has frames or frame-asynchronous traffic, not both."),
        };
        if (points.Any(point => points[0].FindDifference(point with { Points = points[0].Points }) is not null))
            throw new ArgumentException("The points of a simulation may differ only in users, slots, SNR and erasure.");

        Experiment experiment = points[0] with { Points = [.. points.SelectMany(point => point.Points)] };
        return experiment.FindFault() is string fault ? throw new ArgumentException(fault) : experiment;
    }

    private Experiment Describe(Traffic traffic) =>
        Describe(traffic.PhysicalLayer, traffic.Degrees, traffic.Arrivals, new(traffic.Load, traffic.Users, traffic.Slots));

    private Experiment Describe(AsynchronousTraffic traffic)
    {
        double users = Math.Max(Math.Round(traffic.Load * traffic.Slots), 1);
        if (Math.Max(users, traffic.Slots) > LongestRun)
            throw new ArgumentException($"A simulated run can have at most {LongestRun} slots and users. Take more runs.");
        if (WindowFor(traffic) > Limits.MaxWindow)
            throw new ArgumentException($"A window can have at most {Limits.MaxWindow} slots, not {WindowFor(traffic)}.");
        long heldSlots = (long)traffic.Span + WindowFor(traffic) + RunWorker.BatchSlots;
        double copies = traffic.MostArrivals(heldSlots) * traffic.Degrees.Mean;
        if (new WindowOptions { Window = 1 }.MaxTransmissions is var limit && copies > limit)
            throw new ArgumentException($"The window would hold up to {copies:F0} copies of packets; the limit is {limit}.");

        var point = new Experiment.Point(traffic.Load, (int)users, (int)traffic.Slots);
        return Describe(traffic.PhysicalLayer, traffic.Degrees, Arrivals.Poisson, point) with
        {
            Runs = new(traffic.Span, traffic.FirstCopy, Window ?? traffic.UsualWindow),
        };
    }

    private Experiment Describe(PhysicalLayer layer, DegreeDistribution degrees, Arrivals arrivals, Experiment.Point point) =>
        new(
            Experiment.WithoutSnr(layer.Name, layer), Experiment.WithoutSnr(layer.Identity, layer), layer.Field.Order,
            layer.Field.Polynomial, degrees.ToString(), arrivals, [point with { Snr = layer.Snr, Erasure = layer.Erasure }],
            [.. Decoders], MaxIterations, Seed, MaxFrames, MaxFrameErrors, ListedFailures, Runs: null, layer.Retries, Sweeps);
}
