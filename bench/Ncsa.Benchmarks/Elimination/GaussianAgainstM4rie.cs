using BenchmarkDotNet.Attributes;
using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Benchmarks.Elimination;

/// <summary>Dense elimination over GF(256), on 2,000 users of mds:2 at load 1.5.</summary>
[NeedsPeer("M4RIE", M4ri.Extension)]
[WarmupCount(2)]
public class GaussianAgainstM4rie() : EliminationComparison(
    DecoderKind.Gaussian,
    Traffic.FromUsers(PhysicalLayer.Parse("mds:2"), DegreeDistribution.Regular(3), users: 2000, load: 1.5),
    frameCount: 1)
{
    [Benchmark(Baseline = true)]
    public void Gaussian() => Decode();

    [Benchmark]
    public void M4rieNewtonJohn() => SolveWithPeer(tuned: true);

    [Benchmark]
    public void M4rieDefault() => SolveWithPeer(tuned: false);
}
