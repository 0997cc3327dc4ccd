using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>
/// What a simulation has found so far. It is immutable, and can be saved, resumed, refined and merged with others.
/// </summary>
public sealed class SimulationResult
{
    private readonly ILookup<Experiment.Point, Series> _series;
    private SimulationPoint[]? _points;

    /// <summary>Every point needs a series, and of those that repeat each other the longest is kept.</summary>
    internal SimulationResult(Experiment experiment, DegreeDistribution degrees, Shard shard, IEnumerable<Series> series)
    {
        (Experiment, Degrees, Shard) = (experiment, degrees, shard);
        _series = series.OrderBy(each => (each.Seed, each.Shard.Index, -each.Frames))
            .DistinctBy(each => (each.Point, each.Seed, each.Shard)).ToLookup(each => each.Point);
    }

    /// <summary>The name of the physical layer. If its SNR is swept, it reads like <c>cf:SNR:3</c>.</summary>
    public string PhysicalLayerName =>
        Experiment.Swept.HasFlag(Sweep.Snr) ? Experiment.Phy : Experiment.PhyAt(Experiment.Points[0]);

    /// <summary>The degree distribution.</summary>
    public DegreeDistribution Degrees { get; }

    /// <summary>Whether the number of users was fixed or random.</summary>
    public Arrivals Arrivals => Experiment.Arrivals;

    /// <summary>The span of frame-asynchronous traffic, or null for frames.</summary>
    public int? Span => Experiment.Runs?.Span;

    /// <summary>Where users sent their first copy. In a frame that is always at random.</summary>
    public FirstCopy FirstCopy => Experiment.Runs?.FirstCopy ?? FirstCopy.Random;

    /// <summary>The slots in the decoder's window, or null for frames.</summary>
    public int? Window => Experiment.Runs?.Window;

    /// <summary>The iteration cap of belief propagation, if there was one.</summary>
    public int? MaxIterations => Experiment.MaxIterations;

    /// <summary>The seed of the frames, or the lowest of <see cref="Seeds"/>.</summary>
    public ulong Seed => Seeds[0];

    /// <summary>The seeds in increasing order. There are several once runs of different ones have been merged.</summary>
    public IReadOnlyList<ulong> Seeds => [.. Series.Select(series => series.Seed).Distinct().Order()];

    /// <summary>The share of the frames that this result is about.</summary>
    public Shard Shard { get; }

    /// <summary>Whether every point has ended.</summary>
    public bool IsComplete => _series.All(point => StopOf([.. point]) != SimulationStop.Unfinished);

    /// <summary>The points in the order of the sweep, with one for each decoder at each.</summary>
    public IReadOnlyList<SimulationPoint> Points => (_points ??= [.. Experiment.Points.SelectMany(point =>
        Experiment.Decoders.Select((_, decoder) => new SimulationPoint(this, [.. _series[point]], decoder)))]).AsReadOnly();

    internal Experiment Experiment { get; }

    /// <summary>All that was run, point by point. No two have a frame in common.</summary>
    internal IEnumerable<Series> Series => Experiment.Points.Distinct().SelectMany(point => _series[point]);

    /// <summary>Reads what <see cref="Write"/> wrote.</summary>
    /// <exception cref="InvalidDataException">It is no result file, is damaged, or has another version.</exception>
    public static SimulationResult Read(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return ResultFile.Read(stream);
    }

    /// <summary>
    /// Puts results together. Shards give exactly the unsharded run, seeds add up, and points join one sweep. A frame that
    /// several results hold counts once.
    /// </summary>
    /// <param name="shards">The results in any order, each with a name for error messages, such as that of its file.</param>
    /// <param name="allowPartial">Whether to add up what there is when shards are missing or have not come far enough.</param>
    /// <exception cref="ArgumentException">Shards are mismatched, duplicated, missing or unfinished. It names them.</exception>
    public static SimulationResult Merge(IReadOnlyList<(string Name, SimulationResult Result)> shards, bool allowPartial = false)
    {
        ArgumentNullException.ThrowIfNull(shards);
        return ResultMerger.Merge(shards, allowPartial);
    }

    /// <summary>Writes the result as versioned JSON.</summary>
    public void Write(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        ResultFile.Write(this, stream);
    }

    /// <summary>Why a point ended, given all its series.</summary>
    internal SimulationStop StopOf(Series[] series)
    {
        bool lacksShards = series.GroupBy(each => each.Seed).Any(seed => seed.Count() * Shard.Count < seed.First().Shard.Count);
        return lacksShards || series.Any(each => each.Stop == SimulationStop.Unfinished) ? SimulationStop.Unfinished
            : series.All(each => each.Stop == SimulationStop.Errors) ? SimulationStop.Errors
            : SimulationStop.Frames;
    }

    /// <summary>Whether this has at least as many frames of each of the other's points and seeds.</summary>
    internal bool Covers(SimulationResult other) => Experiment.FindDifference(other.Experiment) is null
        && other.Series.GroupBy(series => (series.Point, series.Seed)).All(theirs => theirs.Sum(series => series.Frames)
            <= _series[theirs.Key.Point].Where(series => series.Seed == theirs.Key.Seed).Sum(series => series.Frames));

    /// <summary>The physical layer of a point, or null if it came from a file that has since gone or changed.</summary>
    internal PhysicalLayer? FindPhysicalLayer(Experiment.Point point)
    {
        try
        {
            var layer = PhysicalLayer.Parse(Experiment.PhyAt(point), GaloisField.Create(Experiment.Field, Experiment.Polynomial))
                .WithErasure(point.Erasure);
            return Experiment.WithoutSnr(layer.Identity, layer) != Experiment.PhyIdentity ? null
                : Experiment.Retries ? layer
                : layer.WithoutRetries();
        }
        catch (Exception error) when (error is FormatException or ArgumentException or IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
