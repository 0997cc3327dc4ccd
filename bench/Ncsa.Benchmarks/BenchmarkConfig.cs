using System.Globalization;
using System.Reflection;
using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Exporters;
using BenchmarkDotNet.Filters;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using BenchmarkDotNet.Validators;
using Perfolizer.Horology;

namespace Ncsa.Benchmarks;

/// <summary>Short runs in one process, so that both sides of a comparison meet the same machine within seconds.</summary>
internal sealed class BenchmarkConfig : ManualConfig
{
    private readonly HashSet<string> _notices = [];

    public BenchmarkConfig()
    {
        AddJob(Job.Default
            .WithToolchain(InProcessEmitToolchain.Instance)
            .WithIterationTime(TimeInterval.FromMilliseconds(40))
            .WithWarmupCount(8)
            .WithIterationCount(11)
            .WithEvaluateOverhead(false)
            .WithGcForce(false)
            .AsDefault());
        AddLogger(ConsoleLogger.Default);
        AddExporter(MarkdownExporter.GitHub);
        AddColumnProvider(DefaultColumnProviders.Instance);
        AddColumn(StatisticColumn.Median);
        AddValidator(JitOptimizationsValidator.FailOnError);
        AddFilter(new SimpleFilter(HasItsPeer));
        CultureInfo = CultureInfo.InvariantCulture;
        WithOptions(ConfigOptions.DisableLogFile);
        WithArtifactsPath(Path.Combine("artifacts", "benchmarks"));
    }

    private bool HasItsPeer(BenchmarkCase benchmark)
    {
        string? absence = benchmark.Descriptor.WorkloadMethod.GetCustomAttributes<NeedsPeerAttribute>()
            .Concat(benchmark.Descriptor.Type.GetCustomAttributes<NeedsPeerAttribute>())
            .Select(need => need.Absence)
            .FirstOrDefault(reason => reason is not null);
        if (absence is not null && _notices.Add(absence))
            Console.Error.WriteLine($"{absence}, so its benchmarks are left out.");
        return absence is null;
    }
}
