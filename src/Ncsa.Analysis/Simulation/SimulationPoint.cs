using Ncsa.Decode;

namespace Ncsa.Analysis;

/// <summary>Why a point of a simulation ended.</summary>
public enum SimulationStop
{
    /// <summary>It has not: more frames are due.</summary>
    Unfinished,

    /// <summary>It ran <see cref="SimulationPlan.MaxFrames"/> frames.</summary>
    Frames,

    /// <summary>Every decoder reached <see cref="SimulationPlan.MaxFrameErrors"/>.</summary>
    Errors,
}

/// <summary>The users of one degree, over all frames, and how many of them were lost.</summary>
public readonly record struct DegreeLoss
{
    internal DegreeLoss(int degree, long users, long lost) => (Degree, Users, Lost) = (degree, users, lost);

    /// <summary>The copies that each of them sent.</summary>
    public int Degree { get; }

    /// <summary>How many sent.</summary>
    public long Users { get; }

    /// <summary>How many were not recovered.</summary>
    public long Lost { get; }
}

/// <summary>What one decoder did at one point of a sweep.</summary>
public sealed class SimulationPoint
{
    private readonly Experiment.Point _traffic;
    private readonly Tally _tally;
    private readonly LossTally _losses;
    private readonly int _slotsAfterArrivals;

    internal SimulationPoint(SimulationResult result, Series[] series, int decoder)
    {
        (_traffic, _tally) = (series[0].Point, Tally.Sum(series.Select(each => each.Progress.Total)));
        (_losses, _slotsAfterArrivals) = (_tally.Losses[decoder], result.Span - 1 ?? 0);
        Decoder = result.Experiment.Decoders[decoder];
        Stop = result.StopOf(series);
        Seed = series[0].Seed;
        FailedFrames = [.. series.Where(each => each.Seed == Seed).SelectMany(each => each.Progress.FailedFrames[decoder])
            .Order().Take(result.Experiment.ListedFailures)];
        ByDegree = [.. result.Degrees.Degrees.Select((degree, i) =>
            new DegreeLoss(degree, _tally.UsersByDegree[i], _losses.LostByDegree[i]))];
    }

    /// <summary>The decoder.</summary>
    public DecoderKind Decoder { get; }

    /// <summary>The load that was asked for.</summary>
    public double Load => _traffic.Load;

    /// <summary>The users in a frame, or their mean.</summary>
    public int UsersPerFrame => _traffic.Users;

    /// <summary>The slots in a frame, or the slots of a run in which users arrive.</summary>
    public int SlotsPerFrame => _traffic.Slots;

    /// <summary>The layer's mean signal-to-noise ratio in dB, or null if it has none.</summary>
    public double? Snr => _traffic.Snr;

    /// <summary>The chance that a slot was erased.</summary>
    public double Erasure => _traffic.Erasure;

    /// <summary>The frames that were run.</summary>
    public long Frames => _tally.Frames;

    /// <summary>The users of all frames.</summary>
    public long Users => _tally.UsersByDegree.Sum();

    /// <summary>The users of all frames that were not recovered.</summary>
    public long Lost => _losses.LostByDegree.Sum();

    /// <summary>The share of users lost, with an interval that takes the frame as the sample. It is 0 at load 0.</summary>
    public Estimate LossRate => Load == 0 ? default : Estimate.OfLoss(_tally, _losses);

    /// <summary>The frames in which at least one user was lost.</summary>
    public long FrameErrors => _losses.FrameErrors;

    /// <summary>The share of frames in which at least one user was lost.</summary>
    public Estimate FrameErrorRate => Estimate.OfTrials(FrameErrors, Frames);

    /// <summary>The frames that ended with <see cref="StopReason.InactivationLimit"/>, whose losses may be too high.</summary>
    public long BudgetStops => _losses.BudgetStops;

    /// <summary>The packets recovered per slot. A run's slots include those after its last arrivals.</summary>
    public double Throughput => (Users - Lost) / (Frames * ((double)SlotsPerFrame + _slotsAfterArrivals));

    /// <summary>
    /// The mean delay of recovered packets, in slots: 1 for a packet recovered in its slot of arrival. It is NaN for frames, and
    /// if nothing was recovered.
    /// </summary>
    public double MeanDelay => _losses.Delays?.Mean() ?? double.NaN;

    /// <summary>The least delay that half of the recovered packets stayed within. From 4,096 on it may be 0.05% high.</summary>
    public double MedianDelay => _losses.Delays?.Percentile(50) ?? double.NaN;

    /// <summary>Like <see cref="MedianDelay"/>, for 99% of the recovered packets.</summary>
    public double P99Delay => _losses.Delays?.Percentile(99) ?? double.NaN;

    /// <summary>The users and losses of each degree.</summary>
    public IReadOnlyList<DegreeLoss> ByDegree { get; }

    /// <summary>The indexes of the earliest frames in which a user was lost.</summary>
    public IReadOnlyList<long> FailedFrames { get; }

    /// <summary>The seed of <see cref="FailedFrames"/>: the lowest, if the point was run with several.</summary>
    public ulong Seed { get; }

    /// <summary>Why the point ended.</summary>
    public SimulationStop Stop { get; }

    internal Experiment.Point Traffic => _traffic;
}
