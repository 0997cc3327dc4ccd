using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>
/// What a simulation has found so far. It is immutable, and can be saved, resumed and merged with other shards.
/// </summary>
public sealed class SimulationResult
{
    private SimulationPoint[]? _points;

    internal SimulationResult(Experiment experiment, DegreeDistribution degrees, Shard shard, PointProgress[] progress) =>
        (Experiment, Degrees, Shard, Progress) = (experiment, degrees, shard, progress);

    /// <summary>The name of the physical layer.</summary>
    public string PhysicalLayerName => Experiment.Phy;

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

    /// <summary>The seed of the frames.</summary>
    public ulong Seed => Experiment.Seed;

    /// <summary>The share of the frames that this result is about.</summary>
    public Shard Shard { get; }

    /// <summary>Whether every point has ended.</summary>
    public bool IsComplete => Progress.All(point => point.StopOf(Experiment, Shard) != SimulationStop.Unfinished);

    /// <summary>The points in the order of the sweep, with one for each decoder at each load.</summary>
    public IReadOnlyList<SimulationPoint> Points => (_points ??= [.. Enumerable.Range(0, Progress.Length).SelectMany(point =>
        Experiment.Decoders.Select((_, decoder) => new SimulationPoint(this, point, decoder)))]).AsReadOnly();

    internal Experiment Experiment { get; }

    internal PointProgress[] Progress { get; }

    /// <summary>Reads what <see cref="Write"/> wrote.</summary>
    /// <exception cref="InvalidDataException">It is no result file, is damaged, or has another version.</exception>
    public static SimulationResult Read(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return ResultFile.Read(stream);
    }

    /// <summary>Puts shards together into exactly the result of the unsharded run.</summary>
    /// <param name="shards">The shards in any order, each with a name for error messages, such as that of its file.</param>
    /// <param name="allowPartial">Whether to add up what there is when shards are missing or have not come far enough.</param>
    /// <exception cref="ArgumentException">Shards are mismatched, duplicated, missing or unfinished. It names them.</exception>
    public static SimulationResult Merge(IReadOnlyList<(string Name, SimulationResult Result)> shards, bool allowPartial = false)
    {
        ArgumentNullException.ThrowIfNull(shards);
        return ShardMerger.Merge(shards, allowPartial);
    }

    /// <summary>Writes the result as versioned JSON.</summary>
    public void Write(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        ResultFile.Write(this, stream);
    }

    /// <summary>The physical layer that was simulated, or null if it came from a file that has since gone or changed.</summary>
    internal PhysicalLayer? FindPhysicalLayer()
    {
        try
        {
            var layer = PhysicalLayer.Parse(Experiment.Phy, GaloisField.Create(Experiment.Field, Experiment.Polynomial));
            return layer.Identity == Experiment.PhyIdentity ? layer : null;
        }
        catch (Exception error) when (error is FormatException or ArgumentException or IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
