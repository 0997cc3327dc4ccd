using BenchmarkDotNet.Attributes;

namespace Ncsa.Benchmarks.Kernels;

/// <summary>The XOR of three rows, against xor_gen. That needs rows aligned to 32 bytes, so odd lengths are left out.</summary>
public unsafe class XorCombine() : IsalComparison(2, [1, 1, 1])
{
    [Params(64, 1024, 16384)]
    public int Bytes { get; set; }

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

    private void Run(PreparedIsal isal)
    {
        for (int i = 0; i < Calls; i++)
            isal.Calls.Xor(Factors.Length + 1, Bytes, Rows.Pointers);
    }
}
