using BenchmarkDotNet.Attributes;

namespace Ncsa.Benchmarks.Kernels;

/// <summary>target += factor · source over GF(256), against gf_vect_mad.</summary>
public unsafe class Gf256MultiplyAdd() : IsalComparison(256, [0x57, 0x83, 0x1D, 0xCA, 0x02, 0xF1, 0x64, 0x9B])
{
    [Params(64, 65, 188, 1024, 1500, 16384)]
    public int Bytes { get; set; }

    /// <summary>
    /// The rows that take turns as the target. With 8, as in elimination, calls are independent. With 1, each waits for the
    /// stores of the one before, which at short lengths measures the processor's latency more than either library.
    /// </summary>
    [Params(1, 8)]
    public int Targets { get; set; }

    [GlobalSetup]
    public void Setup() => Prepare(Targets + 1, Bytes);

    [Benchmark(OperationsPerInvoke = Calls, Baseline = true)]
    public void Ncsa()
    {
        var (operations, factors, bytes, lastTarget) = (Operations, Factors, Bytes, Targets - 1);
        byte** rows = Rows.Pointers;
        ReadOnlySpan<byte> source = Rows.Last;
        for (int i = 0; i < Calls; i++)
            operations.MultiplyAdd(new Span<byte>(rows[i & lastTarget], bytes), source, factors[i & 7]);
    }

    [Benchmark(OperationsPerInvoke = Calls), NeedsIsal]
    public void SystemIsal() => Run(Installed!);

    [Benchmark(OperationsPerInvoke = Calls), NeedsNewerIsal]
    public void NewerIsal() => Run(Newer!);

    private void Run(PreparedIsal isal)
    {
        var (calls, bytes, lastTarget) = (isal.Calls, Bytes, Targets - 1);
        byte** rows = Rows.Pointers;
        byte* source = rows[Targets], tables = isal.Tables;
        for (int i = 0; i < Calls; i++)
            calls.MultiplyAdd(bytes, 8, i & 7, tables, source, rows[i & lastTarget]);
    }
}
