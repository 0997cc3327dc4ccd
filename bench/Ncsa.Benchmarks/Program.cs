using BenchmarkDotNet.Running;
using Ncsa.Benchmarks;

if (args is ["--interleaved"] or ["--interleaved", _])
{
    InterleavedRace.Run(args.ElementAtOrDefault(1) ?? "", Console.Out);
    return 0;
}

if (args is ["--repair"])
{
    RepairBenchmark.Run(Console.Out);
    return 0;
}

if (args is ["--false-packets", .. var numbers] && numbers.Length <= 2)
{
    if (!long.TryParse(numbers.ElementAtOrDefault(0) ?? "1000000000", out long payloads) || payloads < 1
        || !ushort.TryParse(numbers.ElementAtOrDefault(1) ?? "1", out ushort seed))
    {
        Console.Error.WriteLine("--false-packets takes a positive number of payloads, and a seed below 65536.");
        return 1;
    }

    FalsePackets.Run(payloads, seed, Console.Out);
    return 0;
}

// BenchmarkDotNet's own options apply, such as --filter '*Gf256*' and --artifacts FOLDER. With none, everything runs.
bool selects = args.Any(argument => argument is "-f" or "--filter" || argument.StartsWith("--filter=", StringComparison.Ordinal));
var summaries = BenchmarkSwitcher.FromAssembly(typeof(Program).Assembly)
    .Run(selects ? args : [.. args, "--filter", "*"], new BenchmarkConfig());
return summaries.Any(summary => summary.HasCriticalValidationErrors || summary.Reports.Any(report => !report.Success)) ? 1 : 0;
