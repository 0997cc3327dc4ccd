using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>One run of a <see cref="FrameOptimizer"/>: screen by prediction, race by simulation, settle, and confirm.</summary>
internal sealed class FrameSearch(SlotResponse response, FrameTarget target, Trials trials, Action<string> report)
{
    // The shares of the work that the rounds leave.
    private const double SettlingWork = 0.15, ConfirmingWork = 0.25;

    // The shares of a time limit by which each stage must end, so that a design is always measured.
    private const double ScreenedBy = 0.3, RacedBy = 0.6, SettledBy = 0.75, ConfirmedBy = 0.92;

    // A run in the race must expect to lose this many frames' worth of users, or it says too little.
    private const double LostFramesNeeded = 25, HeaviestLoss = 0.2;

    private const double ScreeningSlack = 0.9;
    private const int Attempts = 4;

    // Each round has half the field and a larger share of the work. Half of a field are new: the leaders, varied by a step.
    private static readonly (int Field, int Step, double Work)[] Rounds =
        [(96, 0, 0.015), (48, 6, 0.035), (24, 4, 0.07), (12, 2, 0.13), (6, 1, 0.17), (3, 0, 0.18)];

    private readonly int _maxDegree = Math.Min(target.MaxDegree, target.Slots);

    public FrameDesign? Run()
    {
        Candidate[] field = Screen();
        if (field is [])
            return null;

        Candidate winner = Race(field);
        Settle(winner);
        return Confirm(winner);
    }

    private static Candidate[] Ranked(IEnumerable<Candidate?> candidates) => [.. candidates.OfType<Candidate>()
        .DistinctBy(candidate => candidate.Degrees).OrderByDescending(candidate => candidate.Capacity)];

    private DegreeDistribution Affordable(DegreeDistribution degrees) => Mixtures.Within(degrees, target.MeanDegree);

    private Candidate[] Screen()
    {
        // No frame carries more users than it has equations, which makes a guess from above.
        double mostEquations = Enumerable.Range(0, 64).Max(step => response.Bound(Math.Pow(2, step / 4.0 - 2)));
        int guess = (int)(target.Slots * Math.Min(mostEquations, SlotResponse.MaxLambda / _maxDegree / 2));
        int mostRegular = (int)Math.Min(_maxDegree, target.MeanDegree ?? _maxDegree);
        Candidate regular = Ranked(Map([.. Mixtures.Ladder(mostRegular)], degree =>
            new Candidate(response, DegreeDistribution.Regular(degree), target).Assess(guess)))[0];

        int toBeat = Math.Max((int)(ScreeningSlack * regular.Capacity), Candidate.FewestUsers);
        var mixtures = Mixtures.Around(regular.Degrees.MaxDegree, _maxDegree)
            .Select(mixture => mixture with { Degrees = Affordable(mixture.Degrees) }).DistinctBy(each => each.Degrees).ToArray();
        Candidate?[] promising = Map(mixtures, mixture =>
            !trials.MustStop(ScreenedBy) && regular.Vary(mixture.Degrees) is var candidate && candidate.Carries(toBeat)
                ? candidate.Assess((int)regular.Capacity)
                : null);

        // The predicted waterfall is least sure about the high degree, so the field takes the best of each kind.
        var kinds = promising.Zip(mixtures).GroupBy(each => each.Second.High, each => each.First);
        Candidate[] best = Ranked(kinds.SelectMany(kind => Ranked(kind).Take(2)));
        Candidate[] field = [.. Ranked([regular, .. best.Take(Rounds[0].Field - 1)]).Where(candidate => candidate.Capacity > 0)];
        if (field is not [])
            Report($"Screened {mixtures.Length:N0} distributions", field[0]);
        return field;
    }

    private Candidate Race(Candidate[] field)
    {
        foreach (var (round, (size, step, work)) in Rounds.Index())
        {
            Candidate leader = field[0];
            field = step == 0 ? [.. field.Take(size)] : Renew(field, size, step);
            Candidate[] measured =
                [.. field.TakeWhile(candidate => !trials.MustStop(RacedBy) && TryMeasure(candidate, work / size))];
            if (measured.Length < field.Length)
                return Ranked(measured).FirstOrDefault(leader);

            field = Ranked(field);
            Report($"Round {round + 1} of {Rounds.Length}, among {field.Length}", field[0]);
        }

        return field[0];
    }

    private Candidate[] Renew(Candidate[] field, int size, int step)
    {
        Candidate[] kept = [.. field.Take(size / 2)];
        HashSet<DegreeDistribution> known = [.. field.Select(candidate => candidate.Degrees)];
        var variations = kept.Take(Math.Max(size / 6, 1)).SelectMany(parent =>
            Mixtures.Neighbours(parent.Degrees, step, _maxDegree).Select(Affordable).Where(known.Add)
                .Select(degrees => (parent, degrees)));
        Candidate[] fresh = Ranked(Map([.. variations], each =>
            each.parent.Vary(each.degrees).Assess((int)each.parent.Capacity)));
        return [.. kept, .. fresh.Where(candidate => candidate.Capacity > 0).Take(size - kept.Length)];
    }

    private bool TryMeasure(Candidate candidate, double work)
    {
        SimulationPoint point = Probe(candidate, work, RacedBy);
        if (point.Stop != SimulationStop.Unfinished)
            candidate.Fit(point.UsersPerFrame, Math.Max(point.Lost, 1.0) / point.Users);
        return point.Stop != SimulationStop.Unfinished;
    }

    // The winner of a race has been lucky, so it is measured afresh, and given a standard deviation to spare.
    private void Settle(Candidate winner)
    {
        SimulationPoint point = Probe(winner, SettlingWork, SettledBy);
        if (point.Lost > 0)
            winner.Fit(point.UsersPerFrame, (point.LossRate.Value + point.LossRate.High) / 2);
    }

    private SimulationPoint Probe(Candidate candidate, double work, double shareOfTime)
    {
        long frames = trials.Frames(candidate, Math.Max((int)candidate.Capacity, Candidate.FewestUsers), work);
        int users = candidate.UsersLosing(Math.Min(LostFramesNeeded / frames, HeaviestLoss));
        return trials.Run(trials.TrafficOf(candidate, users), trials.Frames(candidate, users, work), shareOfTime).Points[0];
    }

    private FrameDesign Confirm(Candidate winner)
    {
        int users = Math.Max((int)winner.Capacity, Candidate.FewestUsers);
        for (int attempt = 1; ; attempt++)
        {
            Traffic traffic = trials.TrafficOf(winner, users);
            long frames = trials.Frames(winner, users, ConfirmingWork);
            report(FormattableString.Invariant($"Confirming {winner.Degrees} with {users} users on {frames:N0} fresh frames."));
            SimulationResult result = trials.Run(traffic, frames, attempt == 1 ? ConfirmedBy : 1);
            Estimate loss = result.Points[0].LossRate;
            Verdict verdict = loss.Low <= target.LossRate && loss.High > 2 * target.LossRate ? Verdict.Unmeasured
                : loss.Value <= target.LossRate ? Verdict.Confirmed
                : Verdict.Missed;
            if (verdict != Verdict.Missed || attempt == Attempts || users == Candidate.FewestUsers || trials.MustStop(1))
                return new(traffic, result, winner.Floor(users), verdict, trials.WereCutShort);

            // Those frames now belong to the search.
            winner.Fit(users, loss.High);
            users = Math.Clamp((int)winner.Capacity, Candidate.FewestUsers, users - 1);
        }
    }

    private TResult[] Map<T, TResult>(T[] items, Func<T, TResult> function) =>
        Parallelism.Map(items.Length, target.Threads, index => function(items[index]));

    private void Report(FormattableString stage, Candidate leader) => report(FormattableString.Invariant(
        $"{FormattableString.Invariant(stage)}: {leader.Degrees} leads, at a load near {leader.Capacity / target.Slots:F3}."));
}
