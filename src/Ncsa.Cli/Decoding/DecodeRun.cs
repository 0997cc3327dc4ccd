using Ncsa.Decode;
using Ncsa.Decode.Files;
using Ncsa.Kernels;

namespace Ncsa.Cli.Decoding;

/// <summary>The two ways in which <c>decode</c> works through a file.</summary>
internal sealed class DecodeRun(FrameInput input, FrameDecoder decoder, PacketOutput packets, DecodeSummary summary)
{
    private readonly FrameReader _reader = input.Reader;

    // Until a payload bears it out, packetBytes is only a number in a header, yet a decoder reserves it for each user.
    private bool HasEquations => _reader.Frame.EquationCount > 0;

    public void FrameByFrame()
    {
        while (input.ReadFrame())
        {
            if (!HasEquations)
            {
                summary.AddFrame(_reader, recovered: 0, StopReason.Finished);
                continue;
            }

            DecodeResult result = decoder.Decode(_reader.Frame);
            packets.Write(_reader.FrameIndex, _reader.Frame, result);
            summary.AddFrame(_reader, result.RecoveredCount, result.StopReason);
            if (decoder.Options.Verify)
                summary.AddContradictions(_reader, result.ContradictingSlots);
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
        while (input.ReadHeader())
        {
            stream.Reset(_reader.Frame.Field, _reader.Frame.PacketBytes);
            while (input.ReadSlot(out SlotReport slot))
            {
                // A slot without equations unlocks nothing, but each of its users would be given room for a packet.
                if (!slot.Coefficients.IsEmpty)
                    Write(stream.AddSlot(slot.Ids, slot.Coefficients, slot.Payloads));
            }

            if (options.Kind == DecoderKind.Inactivation)
                Write(stream.Finish());

            summary.AddFrame(_reader, stream.RecoveredCount, stream.StopReason);
            if (options.Verify && HasEquations)
                summary.AddContradictions(_reader, decoder.Decode(_reader.Frame).ContradictingSlots);
        }
    }

    private void Write(UnlockedPackets unlocked)
    {
        foreach (UserPacket each in unlocked)
            packets.NextLine().Write(_reader.FrameIndex, each.User, each.Packet);
    }
}
