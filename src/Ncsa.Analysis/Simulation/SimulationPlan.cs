using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>What to simulate and when to stop. It fixes every number of the result.</summary>
public sealed record SimulationPlan
{
    /// <summary>The largest <see cref="MaxFrames"/>, which serves as no limit.</summary>
    public static long FrameLimit => 1_000_000_000_000_000;

    /// <summary>The largest <see cref="ListedFailures"/>.</summary>
    internal static int ListedFailureLimit => 100_000;

    /// <summary>The points of a sweep. They may differ in users and slots, and in nothing else.</summary>
    public required IReadOnlyList<Traffic> Traffic { get; init; }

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

    internal static bool TakesIterationCap(DecoderKind kind) => kind is not (DecoderKind.Inactivation or DecoderKind.Gaussian);

    internal Experiment ToExperiment()
    {
        if (Traffic is not [var first, ..])
            throw new ArgumentException("A simulation needs at least one point of traffic.");
        PhysicalLayer layer = first.PhysicalLayer;
        string identity = layer.Identity;
        bool Fits(Traffic each) => each.Degrees.Equals(first.Degrees) && each.Arrivals == first.Arrivals
            && each.PhysicalLayer.Field == layer.Field
            && (each.PhysicalLayer == layer || each.PhysicalLayer.Identity == identity);
        if (!Traffic.All(Fits))
            throw new ArgumentException("The points of a simulation may differ only in users and slots.");

        var experiment = new Experiment(
            layer.Name, identity, layer.Field.Order, layer.Field.Polynomial, first.Degrees.ToString(), first.Arrivals,
            [.. Traffic.Select(each => new Experiment.Point(each.Load, each.Users, each.Slots))],
            [.. Decoders], MaxIterations, Seed, MaxFrames, MaxFrameErrors, ListedFailures);
        return experiment.FindFault() is string fault ? throw new ArgumentException(fault) : experiment;
    }
}
