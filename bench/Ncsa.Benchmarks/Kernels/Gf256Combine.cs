using BenchmarkDotNet.Attributes;

namespace Ncsa.Benchmarks.Kernels;

/// <summary>A linear combination of three rows over GF(256), which is a typical step of replay, against ec_encode_data.</summary>
public unsafe class Gf256Combine() : IsalComparison(256, [0x57, 0x83, 0x1D])
{
    [Params(64, 188, 1024, 16384)]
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
        byte** rows = Rows.Pointers;
        for (int i = 0; i < Calls; i++)
            isal.Calls.Combine(Bytes, Factors.Length, 1, isal.Tables, rows, rows + Factors.Length);
    }
}
