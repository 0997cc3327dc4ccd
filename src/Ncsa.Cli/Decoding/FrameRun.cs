using Ncsa.Decode;
using Ncsa.Decode.Files;

namespace Ncsa.Cli.Decoding;

/// <summary>Plain <c>decode</c>: each frame is read whole and then decoded.</summary>
internal sealed class FrameRun(FrameInput input, FrameDecoder decoder, PacketOutput packets, DecodeSummary summary) : IDecodeRun
{
    public void DecodeFrame()
    {
        FrameReader reader = input.Reader;
        input.ReadSlots();
        if (!input.HasEquations)
        {
            summary.AddFrame(reader, recovered: 0, StopReason.Finished);
            return;
        }

        DecodeResult result = decoder.Decode(reader.Frame);
        packets.Write(reader.FrameIndex, reader.Frame, result);
        summary.AddFrame(reader, result.RecoveredCount, result.StopReason);
        if (decoder.Options.Verify)
            summary.AddContradictions(reader, result.ContradictingSlots);
        if (decoder.Options.Repair)
            summary.AddRepair(reader, result);
    }

    public int Summarise() => summary.Print(decoder.Options);

    public void Dispose() => decoder.Dispose();
}
