using System.Diagnostics;
using System.Runtime.ExceptionServices;
using Ncsa.Decode;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>
/// Monte Carlo simulation of the real decoders on frames without payloads. The finished result depends on the plan alone: not on
/// the number of threads, nor on where the run was paused.
/// </summary>
public sealed class Simulator : IDisposable
{
    // Enough work between two looks at the shared counter to hide their cost, and little enough to stop promptly.
    private const int UsersPerChunk = 4096;

    private readonly SimulationPlan _plan;
    private readonly Series[] _series;
    private readonly Lazy<SimulationWorker>[] _workers;
    private Experiment _experiment;

    // What a resumed result holds of other points and seeds.
    private Series[] _kept = [];
    private int _nextPoint;
    private bool _disposed;

    /// <summary>Prepares a simulation.</summary>
    /// <param name="plan">What to simulate.</param>
    /// <param name="threads">How many frames to work on at once.</param>
    /// <param name="kernel">The kernel for dense elimination, or null for the best.</param>
    /// <exception cref="ArgumentException">The plan is not valid.</exception>
    public Simulator(SimulationPlan plan, int threads = 1, Kernel? kernel = null)
    {
        ArgumentNullException.ThrowIfNull(plan);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(threads);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(threads, Limits.MaxThreads);
        _plan = plan with
        {
            Traffic = [.. plan.Traffic],
            AsynchronousTraffic = [.. plan.AsynchronousTraffic],
            Decoders = [.. plan.Decoders],
        };
        _experiment = _plan.ToExperiment();
        _workers =
            [.. Enumerable.Range(0, threads).Select(_ => new Lazy<SimulationWorker>(() => SimulationWorker.For(_plan, kernel)))];

        var nothing = PointProgress.Empty(_experiment, plan.Degrees.Degrees.Count);
        _series = [.. _experiment.Points.Select(point =>
            new Series(point, plan.Seed, plan.Shard, _experiment.Limits, nothing).At(nothing))];
    }

    /// <summary>What has been found so far, with all that was resumed.</summary>
    public SimulationResult Result => new(_experiment, _plan.Degrees, _plan.Shard, [.. _series, .. _kept]);

    /// <summary>The frames run so far at all points, resumed ones included.</summary>
    public long FramesDone => _series.Concat(_kept).Sum(series => series.Frames);

    /// <summary>About how much of the work is done, from 0 to 1. It can fall, where a point ends on its errors.</summary>
    public double Progress => UsersLeft is > 0 and var left ? UsersDone / (UsersDone + left) : 1;

    /// <summary>Whether the plan's own points have ended. Others that were resumed may not have.</summary>
    internal bool IsFinished => !_series.Any(IsUnfinished);

    /// <summary>The users of the plan's frames run so far.</summary>
    internal long UsersDone => _series.Sum(series => series.Progress.Total.UsersByDegree.Sum());

    /// <summary>The users still to run, going by the frame error rates so far.</summary>
    internal double UsersLeft => UsersLeftIf(errors => errors);

    /// <summary>The users still to run if errors are as common as the counts so far allow.</summary>
    internal double FewestUsersLeft => UsersLeftIf(errors => errors + (2 * Math.Sqrt(errors)) + 3);

    /// <summary>
    /// Continues from an earlier result, whose points and limits may have been different. All its frames are kept, also those
    /// of other points and those past the new limits.
    /// </summary>
    /// <exception cref="ArgumentException">The result is from another simulation, seed or shard.</exception>
    public void Resume(SimulationResult earlier)
    {
        ArgumentNullException.ThrowIfNull(earlier);
        var ofSeed = earlier.Series.Where(series => series.Seed == _plan.Seed).ToLookup(series => series.Point);
        Shard shard = _series.SelectMany(series => ofSeed[series.Point]).Select(series => series.Shard)
            .FirstOrDefault(other => other != _plan.Shard, earlier.Shard);
        string? difference = _experiment.FindDifference(earlier.Experiment)
            ?? (ofSeed.Count == 0 ? $"seed is {earlier.Seed}, not {_plan.Seed}" : null)
            ?? (shard != _plan.Shard ? $"shard is {shard}, not {_plan.Shard}" : null);
        if (difference is not null)
            throw new ArgumentException($"It is from another simulation: its {difference}.");

        for (int point = 0; point < _series.Length; point++)
            _series[point] = ofSeed[_series[point].Point].FirstOrDefault()?.Under(_experiment.Limits) ?? _series[point];
        _kept = [.. earlier.Series.Concat(_kept)
            .ExceptBy(_series.Select(series => (series.Point, series.Seed, series.Shard)), series =>
                (series.Point, series.Seed, series.Shard))];
        _experiment = _experiment.WithPointsOf(earlier.Experiment);
    }

    /// <summary>Runs until every point has ended, or until cancelled, which is no error: the result is then incomplete.</summary>
    public SimulationResult Run(CancellationToken cancellation = default)
    {
        while (!cancellation.IsCancellationRequested && Advance(TimeSpan.FromSeconds(1), cancellation))
        {
        }
        return Result;
    }

    /// <summary>
    /// Works on one point for about <paramref name="time"/>, but for at least one frame, and returns whether any work remains.
    /// Points take turns, so a run that is cut short has something for each.
    /// </summary>
    /// <exception cref="TrafficException">A frame could not be generated. What was found before this call is kept.</exception>
    public bool Advance(TimeSpan time, CancellationToken cancellation = default)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        if (FindUnfinishedPoint() is not int point)
            return false;

        long start = Stopwatch.GetTimestamp();
        bool ShouldPause() => cancellation.IsCancellationRequested || Stopwatch.GetElapsedTime(start) >= time;
        do
        {
            PointProgress[] added = RunFrames(point, ShouldPause, cancellation);
            _series[point] = _series[point].At(PointProgress.Sum([_series[point].Progress, .. added], _plan.ListedFailures));
        }
        while (IsUnfinished(_series[point]) && !ShouldPause());

        _nextPoint = point + 1;
        return !IsFinished;
    }

    /// <summary>Frees the frames and decoders. <see cref="Result"/> stays readable.</summary>
    public void Dispose()
    {
        _disposed = true;
        foreach (var worker in _workers.Where(worker => worker.IsValueCreated))
            worker.Value.Dispose();
    }

    private static bool IsUnfinished(Series series) => series.Stop == SimulationStop.Unfinished;

    private int? FindUnfinishedPoint() => Enumerable.Range(_nextPoint, _series.Length)
        .Select(point => (int?)(point % _series.Length))
        .FirstOrDefault(point => IsUnfinished(_series[point!.Value]));

    // Workers take chunks in order and finish each one that they take, so the frames done never have a gap.
    private PointProgress[] RunFrames(int point, Func<bool> shouldPause, CancellationToken cancellation)
    {
        long taken = _series[point].Frames, end = _series[point].NextPause;
        int framesPerChunk = Math.Max(UsersPerChunk / Math.Max(_series[point].Point.Users, 1), 1);
        long chunk = Math.Clamp((end - taken) / _workers.Length, 1, framesPerChunk);
        var added = new PointProgress[Math.Min(_workers.Length, end - taken)];
        try
        {
            Parallel.For(0, added.Length, new ParallelOptions { MaxDegreeOfParallelism = added.Length }, thread =>
            {
                SimulationWorker worker = _workers[thread].Value;
                worker.Begin(point);
                for (long first; (first = Interlocked.Add(ref taken, chunk) - chunk) < end;)
                {
                    worker.Run(first, Math.Min(first + chunk, end), cancellation);
                    if (shouldPause())
                        break;
                }
                added[thread] = worker.End();
            });
        }
        catch (AggregateException errors) when (errors.InnerExceptions.All(error => error is OperationCanceledException))
        {
            return [];
        }
        catch (AggregateException errors)
        {
            ExceptionDispatchInfo.Throw(errors.InnerExceptions[0]);
        }
        return added;
    }

    private double UsersLeftIf(Func<double, double> errors) =>
        _series.Where(IsUnfinished).Sum(series => FramesLeft(series, errors) * series.Point.Users);

    private static double FramesLeft(Series series, Func<double, double> errors)
    {
        var (_, _, shard, limits, (total, rounds, _)) = series;
        double forEnoughErrors =
            (double)total.Frames * (limits.MaxFrameErrors ?? 0) / errors(total.Losses.Min(losses => losses.FrameErrors));
        for (int round = rounds.Length; limits.EndOfRound(round) is long end; round++)
        {
            if (shard.ShareOf(end) >= forEnoughErrors)
                return shard.ShareOf(end) - total.Frames;
        }
        return shard.ShareOf(limits.MaxFrames) - total.Frames;
    }
}
