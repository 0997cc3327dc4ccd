using BenchmarkDotNet.Attributes;

namespace Ncsa.Benchmarks.Kernels;

/// <summary>A race to combine one row for each factor into a further row.</summary>
public abstract class CombineComparison(long order, uint[] factors) : IsalComparison(order, factors)
{
    public abstract int Bytes { get; set; }

    [GlobalSetup]
    public void Setup() => Prepare(Factors.Length + 1, Bytes);

    [Benchmark(OperationsPerInvoke = Calls, Baseline = true)]
    public void Ncsa()
    {
        Span<byte> target = Rows.Last, sources = Rows.AllButLast;
        for (int i = 0; i < Calls; i++)
            Operations.Combine(target, sources, Factors);
    }

    [Benchmark(OperationsPerInvoke = Calls), NeedsIsal]
    public void SystemIsal() => Run(Installed!);

    [Benchmark(OperationsPerInvoke = Calls), NeedsNewerIsal]
    public void NewerIsal() => Run(Newer!);

    private protected abstract void Run(PreparedIsal isal);
}
