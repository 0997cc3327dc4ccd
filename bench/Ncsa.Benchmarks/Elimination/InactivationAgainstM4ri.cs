using BenchmarkDotNet.Attributes;
using Ncsa.Decode;

namespace Ncsa.Benchmarks.Elimination;

/// <summary>Inactivation on 30,000 users at load 1.80, where belief propagation alone stalls.</summary>
[NeedsPeer("M4RI", M4ri.Binary)]
[WarmupCount(1), IterationCount(7)]
public class InactivationAgainstM4ri() : EliminationComparison(DecoderKind.Inactivation, Standard(30_000, 1.80), frameCount: 2)
{
    [Benchmark(Baseline = true)]
    public void Inactivation() => Decode();

    [Benchmark]
    public void M4riFourRussians() => SolveWithPeer(tuned: true);
}
