using System.Diagnostics;
using BenchmarkDotNet.Running;

namespace Ncsa.Benchmarks;

/// <summary>
/// Runs the kernel benchmarks with the contestants taking turns every millisecond, and prints Markdown. A shared machine changes
/// speed from second to second by more than the libraries differ, and BenchmarkDotNet times them one after another.
/// </summary>
internal static class InterleavedRace
{
    private const int Rounds = 151;
    private const double TurnNanoseconds = 1e6;

    public static void Run(TextWriter report)
    {
        var config = new BenchmarkConfig();
        IEnumerable<Type> types = typeof(InterleavedRace).Assembly.GetExportedTypes()
            .Where(type => type.Namespace == typeof(Kernels.Rows).Namespace && !type.IsAbstract);
        foreach (Type type in types)
        {
            report.WriteLine($"### {type.Name}\n");
            report.WriteLine("| Case | Method | Median, ns | Time ÷ Ncsa's |\n|---|---|--:|--:|");
            BenchmarkCase[] cases = BenchmarkConverter.TypeToBenchmarks(type, config).BenchmarksCases;
            foreach (IGrouping<string, BenchmarkCase> race in cases.GroupBy(benchmark => benchmark.Parameters.DisplayInfo))
            {
                BenchmarkCase[] contestants = [.. race.OrderByDescending(benchmark => benchmark.Descriptor.Baseline)];
                double[] medians = Race(contestants);
                foreach ((BenchmarkCase contestant, double median) in contestants.Zip(medians))
                {
                    string name = contestant.Descriptor.WorkloadMethodDisplayInfo;
                    report.WriteLine($"| {race.Key.Trim('[', ']')} | {name} | {median:F2} | {median / medians[0]:F2} |");
                }
            }
            report.WriteLine();
        }
    }

    /// <summary>Each contestant's median nanoseconds an operation, all on one instance and so on the same rows.</summary>
    private static double[] Race(BenchmarkCase[] contestants)
    {
        Descriptor shared = contestants[0].Descriptor;
        object instance = Activator.CreateInstance(shared.Type)!;
        foreach (var parameter in contestants[0].Parameters.Items)
            shared.Type.GetProperty(parameter.Name)!.SetValue(instance, parameter.Value);
        shared.GlobalSetupMethod?.Invoke(instance, null);

        Action[] workloads =
            [.. contestants.Select(benchmark => benchmark.Descriptor.WorkloadMethod.CreateDelegate<Action>(instance))];
        int[] calls = [.. workloads.Select(CallsInATurn)];
        double[][] times = [.. workloads.Select(_ => new double[Rounds])];
        for (int round = 0; round < Rounds; round++)
        {
            for (int i = 0; i < workloads.Length; i++)
                times[i][round] = Nanoseconds(workloads[i], calls[i]) / calls[i] / contestants[i].Descriptor.OperationsPerInvoke;
        }

        shared.GlobalCleanupMethod?.Invoke(instance, null);
        return [.. times.Select(samples => samples.Order().ElementAt(Rounds / 2))];
    }

    private static int CallsInATurn(Action workload)
    {
        const int Trial = 100;
        workload();
        return (int)Math.Ceiling(TurnNanoseconds * Trial / Nanoseconds(workload, Trial));
    }

    private static double Nanoseconds(Action workload, int calls)
    {
        long start = Stopwatch.GetTimestamp();
        for (int i = 0; i < calls; i++)
            workload();
        return (Stopwatch.GetTimestamp() - start) * 1e9 / Stopwatch.Frequency;
    }
}
