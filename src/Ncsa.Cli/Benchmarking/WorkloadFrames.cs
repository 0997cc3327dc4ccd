using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Cli.Benchmarking;

/// <summary>A workload's frames in memory, and the packets that were sent in them.</summary>
internal sealed class WorkloadFrames : IDisposable
{
    private readonly FrameGenerator _generator;
    private readonly byte[] _sent;

    public WorkloadFrames(Workload workload, ulong seed)
    {
        (Workload, _generator, _sent) = (workload, workload.Generator(seed), new byte[workload.PacketBytes]);
        Frames = [.. Enumerable.Range(0, workload.FrameCount).Select(index => _generator.Generate(index, workload.PacketBytes))];
    }

    public Workload Workload { get; }

    public Frame[] Frames { get; }

    public bool WasSent(int frame, int user, ReadOnlySpan<byte> packet)
    {
        _generator.GetPacket(frame, user, _sent);
        return packet.SequenceEqual(_sent);
    }

    public bool AllWereSent(int frame, DecodeResult result)
    {
        for (int user = 0; user < result.UserCount; user++)
        {
            if (result.IsRecovered(user) && !WasSent(frame, user, result.GetPacket(user)))
                return false;
        }

        return true;
    }

    public void Dispose() => Array.ForEach(Frames, frame => frame.Dispose());
}
