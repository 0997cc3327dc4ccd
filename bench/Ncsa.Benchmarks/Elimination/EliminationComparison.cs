using BenchmarkDotNet.Attributes;
using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Benchmarks.Elimination;

/// <summary>
/// One of our decoders and a peer on the same frames, payloads included. We are timed from slots to packets. The peer is spared
/// both ends: its matrix is ready but for one copy, and its packets stay in the reduced matrix.
/// </summary>
/// <param name="kind">Our decoder.</param>
/// <param name="traffic">The frames' traffic.</param>
/// <param name="frameCount">How many frames take turns, so that the branch predictor cannot learn a quick decode.</param>
public abstract class EliminationComparison(DecoderKind kind, Traffic traffic, int frameCount) : IDisposable
{
    private const int PacketBytes = 64;

    private readonly FrameDecoder _decoder = new(new DecoderOptions { Kind = kind });
    private readonly List<(Frame Frame, PeerSystem Peer)> _systems = [];
    private int _turn;

    private (Frame Frame, PeerSystem Peer) Next => _systems[_turn = (_turn + 1) % _systems.Count];

    [GlobalSetup]
    public void SetUp()
    {
        var generator = new FrameGenerator(traffic, seed: 1);
        for (int index = 0; index < frameCount; index++)
        {
            Frame frame = generator.Generate(index, PacketBytes);
            var peer = new PeerSystem(frame);
            _systems.Add((frame, peer));
            CheckAgreement(_decoder.Decode(frame), peer.ReadPackets(peer.Solve(tuned: true)));
        }
    }

    [GlobalCleanup]
    public void Dispose()
    {
        foreach ((Frame frame, PeerSystem peer) in _systems)
        {
            frame.Dispose();
            peer.Dispose();
        }
        _systems.Clear();
        _decoder.Dispose();
        GC.SuppressFinalize(this);
    }

    internal static Traffic Standard(int users, double load) => Traffic.FromUsers(
        PhysicalLayer.Parse("pnc:10"), DegreeDistribution.Parse("0.2362x^2+0.7417x^3+0.0221x^10"), users, load);

    protected void Decode() => _decoder.Decode(Next.Frame);

    protected void SolveWithPeer(bool tuned) => Next.Peer.Solve(tuned);

    private void CheckAgreement(DecodeResult ours, Dictionary<int, byte[]> theirs)
    {
        foreach (int user in Enumerable.Range(0, ours.UserCount).Where(ours.IsRecovered))
        {
            if (!theirs.TryGetValue(user, out byte[]? packet) || !ours.GetPacket(user).SequenceEqual(packet))
                throw new InvalidOperationException($"The peer has another packet for user {user}, or none.");
        }

        // Belief propagation may leave a small stopping set that elimination solves.
        int allowed = kind == DecoderKind.Batched ? ours.UserCount / 1000 : 0;
        if (theirs.Count - ours.RecoveredCount > allowed)
            throw new InvalidOperationException($"The peer recovered {theirs.Count} users, and we only {ours.RecoveredCount}.");
    }
}
