using System.Diagnostics;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>
/// The simulations of one search. Their lengths come from a count of work, never from the clock, which can only cut them short.
/// </summary>
internal sealed class Trials(SlotResponse response, FrameTarget target, CancellationToken cancellation)
{
    // The work of a search at an effort of 1, in copies and slots of frames that are quick to draw and decode.
    private const double StandardWork = 5e9;

    // A run that loses this many frames' worth of users has measured its loss to a few percent.
    private const double EnoughLostFrames = 2000;
    private const int FewestFrames = 20;

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private long _seedsUsed;

    /// <summary>Whether the time limit has stopped any work.</summary>
    public bool WereCutShort { get; private set; }

    /// <summary>Whether this share of the time limit has passed. Call it only where work is then left undone.</summary>
    public bool MustStop(double shareOfTime)
    {
        cancellation.ThrowIfCancellationRequested();
        if (target.TimeLimit is not TimeSpan limit || _clock.Elapsed < limit * shareOfTime)
            return false;
        return WereCutShort = true;
    }

    public Traffic TrafficOf(Candidate candidate, int users) => new(response.Layer!, candidate.Degrees, users, target.Slots);

    /// <summary>How many frames a share of the work pays for.</summary>
    public long Frames(Candidate candidate, int users, double shareOfWork)
    {
        // Most layers draw each slot's matrix afresh and eliminate within it.
        double copies = users * candidate.Degrees.Mean, equations = response.Bound(copies / target.Slots);
        double cost = response.Layer is (XorLayer or PncLayer) and { Field.Order: 2 } ? 1 : 1.5 + 0.3 * equations * equations;
        double affordable = shareOfWork * target.Effort * StandardWork / (cost * (copies + target.Slots));
        return (long)Math.Max(Math.Min(affordable, EnoughLostFrames / target.LossRate), FewestFrames);
    }

    /// <summary>Runs frames that no other run has, up to a share of the time limit but at least one.</summary>
    public SimulationResult Run(Traffic traffic, long frames, double shareOfTime)
    {
        // Short enough to type, and different from the seed that a user's own check is likely to have.
        ulong seed = new RandomStream(target.Seed, _seedsUsed++, stream: 0).Next() >> 24;
        var plan = new SimulationPlan { Traffic = [traffic], MaxFrames = frames, Seed = seed, ListedFailures = 0 };
        using var simulator = new Simulator(plan, target.Threads);
        while (simulator.Advance(TimeSpan.FromSeconds(0.05), cancellation) && !MustStop(shareOfTime))
        {
        }

        return simulator.Result;
    }
}
