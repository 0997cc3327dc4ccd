using System.Diagnostics;
using BenchmarkDotNet.Running;

namespace Ncsa.Benchmarks;

/// <summary>
/// Runs benchmarks with the contestants taking short turns, and prints Markdown. A shared machine changes speed from second to
/// second by more than the libraries differ, and BenchmarkDotNet times them one after another.
/// </summary>
internal static class InterleavedRace
{
    private const int LeastRounds = 7, MostRounds = 151;
    private const double ShortestTurn = 1e-3, LongestTurn = 50e-3, RaceSeconds = 5;

    /// <summary>Races the benchmark classes whose full name contains <paramref name="filter"/>.</summary>
    public static void Run(string filter, TextWriter report)
    {
        var config = new BenchmarkConfig();
        IEnumerable<Type> types = typeof(InterleavedRace).Assembly.GetExportedTypes()
            .Where(type => !type.IsAbstract && type.FullName!.Contains(filter, StringComparison.OrdinalIgnoreCase));
        foreach (Type type in types)
        {
            report.WriteLine($"## {type.Name}\n");
            report.WriteLine("| Case | Method | Median, ns | Time ÷ Ncsa's |\n|---|---|--:|--:|");
            BenchmarkCase[] cases = BenchmarkConverter.TypeToBenchmarks(type, config).BenchmarksCases;
            foreach (IGrouping<string, BenchmarkCase> race in cases.GroupBy(benchmark => benchmark.Parameters.DisplayInfo))
            {
                BenchmarkCase[] contestants = [.. race.OrderByDescending(benchmark => benchmark.Descriptor.Baseline)];
                double[] medians = Race(contestants);
                foreach ((BenchmarkCase contestant, double median) in contestants.Zip(medians))
                {
                    string name = contestant.Descriptor.WorkloadMethodDisplayInfo;
                    report.WriteLine($"| {race.Key.Trim('[', ']')} | {name} | {median * 1e9:N2} | {median / medians[0]:F2} |");
                }
            }
            report.WriteLine();
        }
    }

    /// <summary>Each contestant's median seconds an operation, all on one instance and so on the same data.</summary>
    private static double[] Race(BenchmarkCase[] contestants)
    {
        Descriptor shared = contestants[0].Descriptor;
        object instance = Activator.CreateInstance(shared.Type)!;
        foreach (var parameter in contestants[0].Parameters.Items)
            shared.Type.GetProperty(parameter.Name)!.SetValue(instance, parameter.Value);
        shared.GlobalSetupMethod?.Invoke(instance, null);

        Action[] workloads =
            [.. contestants.Select(benchmark => benchmark.Descriptor.WorkloadMethod.CreateDelegate<Action>(instance))];
        double[] estimates = [.. workloads.Select(Estimate)];
        double turn = Math.Clamp(estimates.Max(), ShortestTurn, LongestTurn);
        int[] calls = [.. estimates.Select(estimate => (int)Math.Ceiling(turn / estimate))];
        int rounds = (int)Math.Clamp(RaceSeconds / estimates.Sum(estimate => Math.Max(estimate, turn)), LeastRounds, MostRounds);
        double[][] times = [.. workloads.Select(_ => new double[rounds])];
        for (int round = 0; round < rounds; round++)
        {
            for (int i = 0; i < workloads.Length; i++)
                times[i][round] = SecondsACall(workloads[i], calls[i]) / contestants[i].Descriptor.OperationsPerInvoke;
        }

        shared.GlobalCleanupMethod?.Invoke(instance, null);
        return [.. times.Select(samples => samples.Order().ElementAt(rounds / 2))];
    }

    private static double Estimate(Action workload)
    {
        double first = SecondsACall(workload, 1);
        return first > LongestTurn ? first : SecondsACall(workload, Math.Min((int)(LongestTurn / first) + 1, 100));
    }

    private static double SecondsACall(Action workload, int calls)
    {
        long start = Stopwatch.GetTimestamp();
        for (int i = 0; i < calls; i++)
            workload();
        return (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency / calls;
    }
}
