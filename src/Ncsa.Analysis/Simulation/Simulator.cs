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
    private readonly Experiment _experiment;
    private readonly PointProgress[] _progress;
    private readonly Lazy<SimulationWorker>[] _workers;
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

        var nothing = Tally.Empty(_experiment, plan.Degrees.Degrees.Count);
        var start = new PointProgress(nothing, Rounds: [], FailedFrames: [.. plan.Decoders.Select(_ => Array.Empty<long>())]);
        _progress = [.. Enumerable.Repeat(start.CloseRounds(_experiment, plan.Shard), _experiment.Points.Length)];
    }

    /// <summary>What has been found so far.</summary>
    public SimulationResult Result => new(_experiment, _plan.Degrees, _plan.Shard, [.. _progress]);

    /// <summary>The frames run so far at all points, resumed ones included.</summary>
    public long FramesDone => _progress.Sum(point => point.Total.Frames);

    /// <summary>About how much of the work is done, from 0 to 1. It can fall, where a point ends on its errors.</summary>
    public double Progress => UsersLeft is > 0 and var left ? UsersDone / (UsersDone + left) : 1;

    /// <summary>The users of the frames run so far.</summary>
    internal long UsersDone => _progress.Sum(point => point.Total.UsersByDegree.Sum());

    /// <summary>The users still to run, going by the frame error rates so far.</summary>
    internal double UsersLeft => UsersLeftIf(errors => errors);

    /// <summary>The users still to run if errors are as common as the counts so far allow.</summary>
    internal double FewestUsersLeft => UsersLeftIf(errors => errors + (2 * Math.Sqrt(errors)) + 3);

    /// <summary>Continues from an earlier result of the same plan. Its frame limit alone may have been different.</summary>
    /// <exception cref="ArgumentException">The result is from another plan, or is past the frame limit.</exception>
    public void Resume(SimulationResult earlier)
    {
        ArgumentNullException.ThrowIfNull(earlier);
        string? difference = earlier.Shard != _plan.Shard
            ? $"shard is {earlier.Shard}, not {_plan.Shard}"
            : _experiment.FindDifference(earlier.Experiment with { MaxFrames = _plan.MaxFrames });
        if (difference is not null)
            throw new ArgumentException($"It is from another simulation: its {difference}.");
        if (!earlier.Progress.All(point => point.IsPossible(_experiment, _plan.Shard, earlier.Degrees.Degrees.Count)))
            throw new ArgumentException($"It has already gone past the limit of {_plan.MaxFrames} frames.");

        for (int point = 0; point < _progress.Length; point++)
            _progress[point] = earlier.Progress[point].CloseRounds(_experiment, _plan.Shard);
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
            _progress[point] =
                PointProgress.Sum([_progress[point], .. added], _plan.ListedFailures).CloseRounds(_experiment, _plan.Shard);
        }
        while (IsUnfinished(_progress[point]) && !ShouldPause());

        _nextPoint = point + 1;
        return FindUnfinishedPoint() is not null;
    }

    /// <summary>Frees the frames and decoders. <see cref="Result"/> stays readable.</summary>
    public void Dispose()
    {
        _disposed = true;
        foreach (var worker in _workers.Where(worker => worker.IsValueCreated))
            worker.Value.Dispose();
    }

    private bool IsUnfinished(PointProgress point) => point.StopOf(_experiment, _plan.Shard) == SimulationStop.Unfinished;

    private int? FindUnfinishedPoint() => Enumerable.Range(_nextPoint, _progress.Length)
        .Select(point => (int?)(point % _progress.Length))
        .FirstOrDefault(point => IsUnfinished(_progress[point!.Value]));

    // Workers take chunks in order and finish each one that they take, so the frames done never have a gap.
    private PointProgress[] RunFrames(int point, Func<bool> shouldPause, CancellationToken cancellation)
    {
        long taken = _progress[point].Total.Frames, end = _progress[point].NextPause(_experiment, _plan.Shard);
        long chunk = Math.Clamp((end - taken) / _workers.Length, 1, Math.Max(UsersPerChunk / _experiment.Points[point].Users, 1));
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
        _progress.Zip(_experiment.Points, (point, traffic) => FramesLeft(point, errors) * traffic.Users).Sum();

    private double FramesLeft(PointProgress point, Func<double, double> errors)
    {
        if (!IsUnfinished(point))
            return 0;

        Tally total = point.Total;
        double forEnoughErrors =
            (double)total.Frames * (_plan.MaxFrameErrors ?? 0) / errors(total.Losses.Min(losses => losses.FrameErrors));
        for (int round = point.Rounds.Length; _experiment.EndOfRound(round) is long end; round++)
        {
            if (_plan.Shard.ShareOf(end) >= forEnoughErrors)
                return _plan.Shard.ShareOf(end) - total.Frames;
        }
        return _plan.Shard.ShareOf(_plan.MaxFrames) - total.Frames;
    }
}
