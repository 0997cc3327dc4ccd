using Part = (string Name, Ncsa.Analysis.Series Series);

namespace Ncsa.Analysis;

/// <summary>Puts results together point by point. Seeds and shards add up, and a frame that several hold counts once.</summary>
internal static class ResultMerger
{
    private const int MostNamed = 20;

    public static SimulationResult Merge(IReadOnlyList<(string Name, SimulationResult Result)> results, bool allowPartial)
    {
        Experiment experiment = Join(results);
        Part[][] splits =
        [
            .. results.SelectMany(each => each.Result.Series, (each, series) => (each.Name, Series: series))
                .GroupBy(part => (part.Series.Point, part.Series.Seed))
                .Select(parts => Fullest([.. parts.GroupBy(part => part.Series.Shard.Count)
                    .Select(split => Combine(Furthest(split), experiment.ListedFailures))])),
        ];
        var merged = new SimulationResult(
            experiment, results[0].Result.Degrees, Shard.Whole, splits.SelectMany(split => split, (_, part) => part.Series));
        return merged.IsComplete || allowPartial ? merged : throw new ArgumentException(WhatIsLacking(splits, merged));
    }

    /// <summary>The experiment that has the points of all, with the first seed and the highest limits.</summary>
    private static Experiment Join(IReadOnlyList<(string Name, SimulationResult Result)> results)
    {
        if (results is not [var (firstName, first), ..])
            throw new ArgumentException("There are no results to merge.");

        Experiment joined = first.Experiment;
        foreach (var (name, result) in results)
        {
            if (joined.FindDifference(result.Experiment) is string difference)
                throw new ArgumentException($"'{name}' is not from the same simulation as '{firstName}': its {difference}.");
            joined = joined.WithPointsOf(result.Experiment);
        }

        // Counting it once would be right, but the same run twice is a slip: another file was meant.
        Dictionary<string, string> names = [];
        foreach (var (name, result) in results)
        {
            string run =
                string.Concat(result.Series.Select(each => (each.Point, each.Seed, each.Shard, each.Limits, each.Frames)));
            if (!names.TryAdd(run, name))
                throw new ArgumentException($"Duplicate shard {result.Shard}: in '{names[run]}' and in '{name}'.");
        }

        Experiment leading = results.Select(each => each.Result.Experiment)
            .OrderBy(each => each.Seed).ThenByDescending(each => (each.MaxFrames, each.MaxFrameErrors)).First();
        return leading with { Phy = joined.Phy, Points = joined.Points, Sweeps = joined.Sweeps };
    }

    /// <summary>Of each shard the series that has come furthest, all under the limits of the very furthest.</summary>
    private static Part[] Furthest(IEnumerable<Part> parts)
    {
        Part[] ranked = [.. parts.OrderByDescending(part => part.Series.Frames)
            .ThenBy(part => part.Series.Stop == SimulationStop.Unfinished)
            .ThenByDescending(part => (part.Series.Limits.MaxFrames, part.Series.Limits.MaxFrameErrors))];
        return [.. ranked.DistinctBy(part => part.Series.Shard).OrderBy(part => part.Series.Shard.Index)
            .Select(part => (part.Name, part.Series.Under(ranked[0].Series.Limits)))];
    }

    /// <summary>The series of the unsharded run in place of its shards, if all are there and have come far enough.</summary>
    private static Part[] Combine(Part[] split, int listedFailures)
    {
        Series[] shards = [.. split.Select(part => part.Series)];
        if (shards.Length == 1 || shards.Length < shards[0].Shard.Count)
            return split;

        Part[] Whole(PointProgress progress) => [(split[0].Name, (shards[0] with { Shard = Shard.Whole }).At(progress))];
        PointProgress sum = PointProgress.Sum([.. shards.Select(shard => shard.Progress)], listedFailures) with { Rounds = [] };
        int commonRounds = shards.Min(shard => shard.IsOnSchedule ? shard.Progress.Rounds.Length : 0);
        for (int round = 0; round < commonRounds; round++)
        {
            Tally total = Tally.Sum(shards.Select(shard => shard.Progress.Rounds[round]));
            sum = sum with { Rounds = [.. sum.Rounds, total] };
            if (shards[0].Limits.HasEnoughErrors(total))
                return Whole(new(total, sum.Rounds, [.. sum.FailedFrames.Select(all => Array.FindAll(all, Before(total)))]));
        }

        bool isGapless = FirstGap(split) == sum.Total.Frames;
        return isGapless && shards.All(shard => shard.Stop != SimulationStop.Unfinished) ? Whole(sum) : split;
    }

    private static Predicate<long> Before(Tally end) => frame => frame < end.Frames;

    /// <summary>The index of the first frame that none of the shards has.</summary>
    private static long FirstGap(Part[] split) => Missing(split).Take(1).Select(index => (long)index)
        .Concat(split.Select(part => part.Series.Shard.FrameAt(part.Series.Frames))).Min();

    private static IEnumerable<int> Missing(Part[] split) =>
        Enumerable.Range(0, split[0].Series.Shard.Count).Except(split.Select(part => part.Series.Shard.Index));

    /// <summary>Of several ways in which one seed was split, the one that holds the frames of all the others.</summary>
    /// <remarks>Only sums are kept, so frames that two splits have in common cannot be taken out of either.</remarks>
    private static Part[] Fullest(Part[][] splits)
    {
        Part[] fullest = splits.MaxBy(split => (split.Sum(part => part.Series.Frames), -split[0].Series.Shard.Count))!;
        long gap = FirstGap(fullest);
        foreach (var (name, series) in splits.Where(split => split != fullest).SelectMany(split => split))
        {
            if (series.Shard.FrameAt(series.Frames - 1) >= gap)
            {
                throw new ArgumentException($"'{name}' and '{fullest[0].Name}' split the frames of seed {series.Seed} in two "
                    + $"ways: its number of shards is {series.Shard.Count}, not {fullest[0].Series.Shard.Count}. Neither "
                    + "run holds all frames of the other, so some could count twice. Merge one run's files only.");
            }
        }

        return fullest;
    }

    private static string WhatIsLacking(Part[][] splits, SimulationResult merged)
    {
        if (Array.Find(splits, split => Missing(split).Any()) is [var (_, some), ..] holed)
        {
            return $"Missing shards: {List([.. Runs([.. Missing(holed)])])} (of {some.Shard.Count}, counted from 0)"
                + (merged.Seeds.Count > 1 ? $" of seed {some.Seed}." : ".");
        }

        var unfinished = splits.SelectMany(split => split).Where(part => part.Series.Stop == SimulationStop.Unfinished)
            .Select(part => $"{part.Series.Shard} in '{part.Name}'").Distinct();
        return $"Unfinished shards: {List([.. unfinished])}. Run them again, all with the same limits, and they will resume.";
    }

    // In the form that sbatch --array prints: 3, 7-12.
    private static IEnumerable<string> Runs(int[] indexes) => indexes.Index()
        .GroupBy(entry => entry.Item - entry.Index, entry => entry.Item)
        .Select(run => run.Count() < 3 ? string.Join(", ", run) : $"{run.First()}-{run.Last()}");

    private static string List(string[] items) =>
        string.Join(", ", items.Take(MostNamed)) + (items.Length > MostNamed ? " and more" : "");
}
