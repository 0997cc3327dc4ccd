using Ncsa.Decode;
using Ncsa.Decode.Files;
using Ncsa.Kernels;

namespace Ncsa.Cli.Decoding;

/// <summary><c>decode --stream</c>: each packet is written as soon as a slot unlocks it.</summary>
internal sealed class StreamRun(FrameInput input, FrameDecoder decoder, PacketOutput packets, DecodeSummary summary) : IDecodeRun
{
    private readonly FrameReader _reader = input.Reader;
    private readonly StreamingDecoder _stream = new(GaloisField.Binary, packetBytes: 0, new StreamingOptions
    {
        MaxUsers = Limits.MaxUsers,
        MaxSlots = Limits.MaxSlots,
        MaxInactivated = decoder.Options.MaxInactivated,
        MaxDenseBytes = decoder.Options.MaxDenseBytes,
        Kernel = decoder.Options.Kernel,
    });

    public void DecodeFrame()
    {
        DecoderOptions options = decoder.Options;
        _stream.Reset(_reader.Frame.Field, _reader.Frame.PacketBytes);
        while (input.ReadSlot(out SlotReport slot))
        {
            // A slot without equations unlocks nothing, but each of its users would be given room for a packet.
            if (!slot.Coefficients.IsEmpty)
                Write(_stream.AddSlot(slot.Ids, slot.Coefficients, slot.Payloads));
        }

        if (options.Kind == DecoderKind.Inactivation)
            Write(_stream.Finish());

        summary.AddFrame(_reader, _stream.RecoveredCount, _stream.StopReason);
        if (options.Verify && input.HasEquations)
            summary.AddContradictions(_reader, decoder.Decode(_reader.Frame).ContradictingSlots);
    }

    public int Summarise() => summary.Print(decoder.Options);

    public void Dispose() => _stream.Dispose();

    private void Write(UnlockedPackets unlocked)
    {
        foreach (UserPacket each in unlocked)
            packets.NextLine().Write(_reader.FrameIndex, each.User, each.Packet);
    }
}
