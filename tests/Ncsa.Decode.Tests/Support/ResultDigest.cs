using System.Security.Cryptography;
using System.Text;
using Ncsa.Kernels;

namespace Ncsa.Decode.Tests;

/// <summary>
/// Sums up all that the decoders say about some frames. Their payloads contradict each other, so the packets tell which slot was
/// used for each user.
/// </summary>
internal static class ResultDigest
{
    private static readonly Lazy<SentFrame[]> Frames = new(() =>
    [
        .. Enumerable.Range(6000, 60).Select(RandomFrames.Unruly)
            .Append(Generated("pnc:10", RandomFrames.StandardDegrees, 2, 1.6))
            .Append(Generated("mds:2", "x^3", 256, 1.5))
            .Select(Scramble),
    ]);

    public static string Of(DecoderOptions options)
    {
        using var decoder = new FrameDecoder(options);
        using var frame = new Frame(GaloisField.Binary, 0);
        var text = new StringBuilder();
        foreach (SentFrame sent in Frames.Value)
        {
            DecodeResult result = decoder.Decode(sent.Fill(frame));
            text.AppendJoin(' ', result.RecoveredCount, result.Iterations, result.RowOperations);
            foreach (int user in Enumerable.Range(0, frame.UserCount).Where(result.IsRecovered))
                text.Append(user).Append(Convert.ToHexString(result.GetPacket(user)));
        }

        return Hash(text);
    }

    public static string Of(StreamingOptions options)
    {
        using var stream = new StreamingDecoder(GaloisField.Binary, 0, options);
        var text = new StringBuilder();
        foreach (SentFrame sent in Frames.Value)
        {
            stream.Reset(sent.Field, sent.PacketBytes);
            foreach (SentSlot slot in sent.Slots)
            {
                foreach (UserPacket each in stream.AddSlot(slot.Ids, slot.Coefficients, slot.Payloads))
                    text.Append(each.User).Append(Convert.ToHexString(each.Packet));
                text.Append(stream.RejectedCount);
            }
        }

        return Hash(text);
    }

    private static string Hash(StringBuilder text) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.ASCII.GetBytes(text.ToString())))[..16];

    private static SentFrame Generated(string phy, string degrees, long field, double load)
    {
        using Frame structure = RandomFrames.Generator(8000, load, phy, degrees, field).Generate(0, packetBytes: 0);
        return new SentFrame(structure.Field, packetBytes: 2, structure.UserCount, new Random(1)).AddSlotsOf(structure);
    }

    private static SentFrame Scramble(SentFrame sent)
    {
        var random = new Random(1);
        foreach (SentSlot slot in sent.Slots)
        {
            for (int i = 0; i < slot.Payloads.Length; i++)
                slot.Payloads[i] = (byte)random.Next((int)Math.Min(sent.Field.Order, 256));
        }

        return sent;
    }
}
