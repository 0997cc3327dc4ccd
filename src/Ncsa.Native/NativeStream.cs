using Ncsa.Decode;

namespace Ncsa.Native;

/// <summary>An <c>ncsa_stream</c>: a streaming decoder, and the array that its results point to.</summary>
internal sealed unsafe class NativeStream(StreamingDecoder decoder) : IDisposable
{
    private readonly Scratch<NativePacket> _packets = new();
    private readonly Occupancy _occupancy = new(StreamExports.Kind);

    public StreamingDecoder Decoder => decoder;

    public void Describe(UnlockedPackets unlocked, NativeStreamResult* result)
    {
        using Occupancy.Visit visit = _occupancy.Enter();
        NativePacket* next = _packets.Reserve(unlocked.Count);
        foreach (UserPacket each in unlocked)
            *next++ = new NativePacket(each.User, each.Packet);

        Arguments.WriteResult(result, new NativeStreamResult
        {
            Packets = _packets.Items,
            PacketCount = (nuint)unlocked.Count,
            UserCount = (nuint)decoder.UserCount,
            SlotCount = (nuint)decoder.SlotCount,
            RecoveredCount = (nuint)decoder.RecoveredCount,
            RejectedCount = decoder.RejectedCount,
            StopReason = (int)decoder.StopReason,
        });
    }

    // The decoder goes first: it refuses while its packet check is running, and then nothing has changed.
    public void Dispose()
    {
        using Occupancy.Visit visit = _occupancy.Enter();
        decoder.Dispose();
        _packets.Dispose();
        _occupancy.Close();
    }
}
