using System.Diagnostics.CodeAnalysis;
using BenchmarkDotNet.Attributes;
using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Benchmarks.Elimination;

/// <summary>
/// Inactivation against sparse elimination, on 10,000 users at load 1.80. We recover whole packets, and tell who is determined.
/// LinBox does neither: it finds one solution for one bit of each payload.
/// </summary>
[NeedsLinBox]
[WarmupCount(1), IterationCount(7)]
[SuppressMessage("Design", "CA1001", Justification = "BenchmarkDotNet calls Cleanup.")]
public class InactivationAgainstLinBox
{
    private readonly FrameDecoder _decoder = new(new DecoderOptions { Kind = DecoderKind.Inactivation });
    private readonly Frame _frame = new FrameGenerator(EliminationComparison.Standard(10_000, 1.80), seed: 1).Generate(0, 64);
    private LinBoxSystem _peer = null!;

    [GlobalSetup]
    public void SetUp()
    {
        _peer = new LinBoxSystem(_frame);
        DecodeResult ours = _decoder.Decode(_frame);
        ReadOnlySpan<byte> theirs = _peer.SolveFirstBit();
        for (int user = 0; user < ours.UserCount; user++)
        {
            if (ours.IsRecovered(user) && (ours.GetPacket(user)[0] & 1) != theirs[user])
                throw new InvalidOperationException($"The peer has another first bit for user {user}.");
        }
    }

    [Benchmark(Baseline = true)]
    public void Inactivation() => _decoder.Decode(_frame);

    [Benchmark]
    public void LinBoxOneBit() => _peer.SolveFirstBit();

    [GlobalCleanup]
    public void Cleanup()
    {
        _frame.Dispose();
        _decoder.Dispose();
    }
}
