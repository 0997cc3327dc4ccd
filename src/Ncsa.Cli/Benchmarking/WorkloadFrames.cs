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
        (Workload, _generator, _sent) = (workload, new(workload.ToTraffic(), seed), new byte[workload.PacketBytes]);
        Recordings =
            [.. Enumerable.Range(0, workload.FrameCount).Select(index => new Recording(_generator, index, workload.PacketBytes))];
        Frames = Array.ConvertAll(Recordings, recording => recording.ToFrame());
    }

    public Workload Workload { get; }

    public Recording[] Recordings { get; }

    /// <summary>The same frames, already added, for timing the decode alone.</summary>
    public Frame[] Frames { get; }

    public bool WasSent(int frame, int user, ReadOnlySpan<byte> packet)
    {
        _generator.GetPacket(frame, user, _sent);
        return packet.SequenceEqual(_sent);
    }

    public bool AllWereSent(int index, Frame frame, DecodeResult result)
    {
        for (int user = 0; user < result.UserCount; user++)
        {
            int sender = frame.HasIds ? (int)SpreadIds.UserOf(frame.GetUserId(user)) : user;
            if (result.IsRecovered(user) && !WasSent(index, sender, result.GetPacket(user)))
                return false;
        }

        return true;
    }

    public void Dispose()
    {
        Array.ForEach(Frames, frame => frame.Dispose());
        Array.ForEach(Recordings, recording => recording.Dispose());
    }
}
