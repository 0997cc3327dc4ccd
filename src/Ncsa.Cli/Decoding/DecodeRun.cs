using Ncsa.Decode;
using Ncsa.Decode.Files;
using Ncsa.Kernels;

namespace Ncsa.Cli.Decoding;

/// <summary>The two ways in which <c>decode</c> works through a file.</summary>
internal sealed class DecodeRun(FrameReader reader, FrameDecoder decoder, PacketWriter packets, DecodeSummary summary)
{
    // Until a payload bears it out, packetBytes is only a number in a header, yet a decoder reserves it for each user.
    private bool HasEquations => reader.Frame.EquationCount > 0;

    public void FrameByFrame()
    {
        while (reader.ReadFrame())
        {
            if (!HasEquations)
            {
                summary.AddFrame(reader, recovered: 0, StopReason.Finished);
                continue;
            }

            DecodeResult result = decoder.Decode(reader.Frame);
            packets.Write(reader.FrameIndex, reader.Frame, result);
            summary.AddFrame(reader, result.RecoveredCount, result.StopReason);
            if (decoder.Options.Verify)
                summary.AddContradictions(reader, result.ContradictingSlots);
        }
    }

    public void SlotBySlot()
    {
        DecoderOptions options = decoder.Options;
        using var stream = new StreamingDecoder(GaloisField.Binary, packetBytes: 0, new StreamingOptions
        {
            MaxUsers = Limits.MaxUsers,
            MaxSlots = Limits.MaxSlots,
            MaxInactivated = options.MaxInactivated,
            MaxDenseBytes = options.MaxDenseBytes,
            Kernel = options.Kernel,
        });
        while (reader.ReadHeader())
        {
            stream.Reset(reader.Frame.Field, reader.Frame.PacketBytes);
            while (reader.ReadSlot(out SlotReport slot))
            {
                // A slot without equations unlocks nothing, but each of its users would be given room for a packet.
                if (!slot.Coefficients.IsEmpty)
                    Write(stream.AddSlot(slot.Ids, slot.Coefficients, slot.Payloads));
            }

            if (options.Kind == DecoderKind.Inactivation)
                Write(stream.Finish());

            summary.AddFrame(reader, stream.RecoveredCount, stream.StopReason);
            if (options.Verify && HasEquations)
                summary.AddContradictions(reader, decoder.Decode(reader.Frame).ContradictingSlots);
        }
    }

    private void Write(UnlockedPackets unlocked)
    {
        foreach (UserPacket each in unlocked)
            packets.Write(reader.FrameIndex, each.User, each.Packet);
    }
}
