using BenchmarkDotNet.Attributes;
using Ncsa.Decode;

namespace Ncsa.Benchmarks.Elimination;

/// <summary>Dense elimination over GF(2), on 10,000 users of the standard traffic.</summary>
[NeedsPeer("M4RI", M4ri.Binary)]
public class GaussianAgainstM4ri() : EliminationComparison(DecoderKind.Gaussian, Standard(10_000, 1.65), frameCount: 1)
{
    [Benchmark(Baseline = true)]
    public void Gaussian() => Decode();

    [Benchmark]
    public void M4riFourRussians() => SolveWithPeer(tuned: true);

    [Benchmark]
    public void M4riDefault() => SolveWithPeer(tuned: false);
}
