using Ncsa.Decode;

namespace Ncsa.Cli.Decoding;

/// <summary>Plain <c>decode</c>: each frame is read whole and then decoded.</summary>
/// <remarks>
/// The gaussian and reference decoders cannot try again after a packet fails its check. So they decode without it, and a frame
/// with such a packet goes to the decoder that recovers the same packets and can: inactivation, or batched.
/// </remarks>
internal sealed class FrameRun(FrameInput input, DecoderOptions options, PacketOutput packets, DecodeSummary summary) : IDecodeRun
{
    private readonly FrameDecoder _decoder = new(CanCheck(options) ? options : options with { PacketCheck = null });
    private FrameDecoder? _twin;

    public void DecodeFrame()
    {
        input.ReadSlots();
        if (!input.HasEquations)
        {
            summary.AddFrame(input.Reader.UserCount, recovered: 0, rejected: 0, StopReason.Finished);
            return;
        }

        Frame frame = input.Reader.Frame;
        DecodeResult result = _decoder.Decode(frame);
        if (!CanCheck(options) && options.PacketCheck is { } check && !AllPass(frame, result, check))
        {
            DecoderKind kind = options.Kind == DecoderKind.Gaussian ? DecoderKind.Inactivation : DecoderKind.Batched;
            result = (_twin ??= new(options with { Kind = kind })).Decode(frame);
        }

        packets.Write(input.Reader.FrameIndex, frame, result);
        summary.AddFrame(input.Reader.UserCount, result.RecoveredCount, result.RejectedCount, result.StopReason);
        summary.AddFindings(input, result);
    }

    public int Summarise() => summary.Print();

    public void Dispose()
    {
        _decoder.Dispose();
        _twin?.Dispose();
    }

    private static bool CanCheck(DecoderOptions options) => options.Kind is not (DecoderKind.Gaussian or DecoderKind.Reference);

    private static bool AllPass(Frame frame, DecodeResult result, PacketCheck check)
    {
        for (int user = 0; user < frame.UserCount; user++)
        {
            if (result.IsRecovered(user) && !check(frame.GetUserId(user), result.GetPacket(user)))
                return false;
        }

        return true;
    }
}
