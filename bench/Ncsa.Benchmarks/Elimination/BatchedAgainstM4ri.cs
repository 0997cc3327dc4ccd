using BenchmarkDotNet.Attributes;
using Ncsa.Decode;

namespace Ncsa.Benchmarks.Elimination;

/// <summary>Batched belief propagation on 10,000 users of the standard traffic.</summary>
[NeedsPeer("M4RI", M4ri.Binary)]
public class BatchedAgainstM4ri() : EliminationComparison(DecoderKind.Batched, Standard(10_000, 1.65), frameCount: 8)
{
    [Benchmark(Baseline = true)]
    public void Batched() => Decode();

    [Benchmark]
    public void M4riFourRussians() => SolveWithPeer(tuned: true);
}
