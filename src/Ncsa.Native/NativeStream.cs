using Ncsa.Decode;

namespace Ncsa.Native;

/// <summary>An <c>ncsa_stream</c>: a streaming decoder, and the array that its results point to.</summary>
internal sealed unsafe class NativeStream(StreamingDecoder decoder) : IDisposable
{
    private readonly NativeBuffer<NativePacket> _packets = new();
    private UseGuard _guard;

    public StreamingDecoder Decoder => decoder;

    public void Describe(UnlockedPackets unlocked, NativeStreamResult* result)
    {
        _guard.Enter(decoder);
        try
        {
            NativePacket* next = _packets.Reserve(unlocked.Count);
            foreach (UserPacket each in unlocked)
                *next++ = new NativePacket(each.User, each.Packet);

            *result = new NativeStreamResult
            {
                Size = result->Size,
                Packets = _packets.Pointer,
                PacketCount = (nuint)unlocked.Count,
                UserCount = (nuint)decoder.UserCount,
                SlotCount = (nuint)decoder.SlotCount,
                RecoveredCount = (nuint)decoder.RecoveredCount,
                RejectedCount = decoder.RejectedCount,
                StopReason = (int)decoder.StopReason,
            };
        }
        finally
        {
            _guard.Exit();
        }
    }

    // The decoder goes first: it refuses while its packet check is running, and then nothing has changed.
    public void Dispose()
    {
        decoder.Dispose();
        if (_guard.TryDispose(decoder))
            _packets.Dispose();
    }
}
