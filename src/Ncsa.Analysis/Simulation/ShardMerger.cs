namespace Ncsa.Analysis;

/// <summary>Checks that shards belong together and are all there, and adds them up.</summary>
internal static class ShardMerger
{
    private const int MostNamed = 20;

    public static SimulationResult Merge(IReadOnlyList<(string Name, SimulationResult Result)> shards, bool allowPartial)
    {
        if (shards is not [var (firstName, first), ..])
            throw new ArgumentException("There are no shards to merge.");

        Dictionary<int, string> names = [];
        foreach (var (name, shard) in shards)
        {
            string? difference = shard.Shard.Count != first.Shard.Count
                ? $"number of shards is {shard.Shard.Count}, not {first.Shard.Count}"
                : first.Experiment.FindDifference(shard.Experiment);
            if (difference is not null)
                throw new ArgumentException($"'{name}' is not from the same simulation as '{firstName}': its {difference}.");
            if (!names.TryAdd(shard.Shard.Index, name))
                throw new ArgumentException($"Duplicate shard {shard.Shard}: in '{names[shard.Shard.Index]}' and in '{name}'.");
        }

        int[] missing = [.. Enumerable.Range(0, first.Shard.Count).Except(names.Keys)];
        if (missing.Length > 0 && !allowPartial)
            throw new ArgumentException($"Missing shards: {List([.. Runs(missing)])} (of {first.Shard.Count}, counted from 0).");

        var points = first.Progress.Select((_, point) => PointProgress.Merge(
            [.. shards.Select(shard => shard.Result.Progress[point])], first.Experiment, haveAll: missing.Length == 0));
        var merged = new SimulationResult(first.Experiment, first.Degrees, Shard.Whole, [.. points]);
        if (merged.IsComplete || allowPartial)
            return merged;

        var unfinished =
            shards.Where(shard => !shard.Result.IsComplete).Select(shard => $"{shard.Result.Shard} in '{shard.Name}'");
        throw new ArgumentException($"Unfinished shards: {List([.. unfinished])}. Run them again, and they will resume.");
    }

    // In the form that sbatch --array prints: 3, 7-12.
    private static IEnumerable<string> Runs(int[] indexes) => indexes.Index()
        .GroupBy(entry => entry.Item - entry.Index, entry => entry.Item)
        .Select(run => run.Count() < 3 ? string.Join(", ", run) : $"{run.First()}-{run.Last()}");

    private static string List(string[] items) =>
        string.Join(", ", items.Take(MostNamed)) + (items.Length > MostNamed ? " and more" : "");
}
