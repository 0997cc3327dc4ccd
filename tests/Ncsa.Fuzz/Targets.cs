using System.Text;
using Ncsa.Analysis;
using Ncsa.Decode;
using Ncsa.Decode.Files;
using Ncsa.Model;

namespace Ncsa.Fuzz;

/// <summary>What must hold for any bytes at all. Each target throws if it does not.</summary>
internal static class Targets
{
    public static readonly Dictionary<string, Action<byte[]>> ByName = new()
    {
        ["frames"] = Frames,
        ["layer"] = Layer,
        ["degrees"] = Degrees,
        ["result"] = Result,
    };

    /// <summary>A frame file is refused or read, alike however it arrives. What is read survives writing, and decodes.</summary>
    private static void Frames(byte[] input)
    {
        (byte[] frames, long? error) = Rewrite(new MemoryStream(input), CheckDecoders);
        (byte[] trickled, long? trickledError) = Rewrite(new Trickle(input));
        Require((error is null) == (trickledError is null), "the verdict depends on the size of reads");
        Require(input is [0x1F, 0x8B, ..] || error == SlotBySlot(input), "batches change which fault is found");

        // The decompressor finds damage a block at a time, so it may withhold more or less of what came before.
        Require(input is [0x1F, 0x8B, ..] || frames.SequenceEqual(trickled), "the frames depend on the size of reads");
        Require(
            frames.Length == 0 || Rewrite(new MemoryStream(frames)).Frames.SequenceEqual(frames), "a frame changed when written");
    }

    /// <summary>A layer is refused, or it makes frames from which every recovered packet is the one sent.</summary>
    private static void Layer(byte[] input)
    {
        if (Parse(() => PhysicalLayer.Read(new MemoryStream(input))) is not { } layer)
            return;

        foreach (string notice in layer.Notices)
            CheckMessage(notice);
        var generator = new FrameGenerator(new Traffic(layer, DegreeDistribution.Regular(2), users: 8, slots: 7));
        using Frame frame = generator.Generate(index: 0, packetBytes: 4);
        using var decoder = new FrameDecoder();
        DecodeResult result = decoder.Decode(frame);
        byte[] sent = new byte[frame.PacketBytes];
        foreach (int user in Recovered(result))
        {
            generator.GetPacket(index: 0, user, sent);
            Require(result.GetPacket(user).SequenceEqual(sent), "a wrong packet was recovered");
        }
    }

    /// <summary>Text is refused, or it is a distribution that reads back from its printed form.</summary>
    private static void Degrees(byte[] input)
    {
        if (Parse(() => DegreeDistribution.Parse(Encoding.UTF8.GetString(input))) is not { } degrees)
            return;

        var printed = DegreeDistribution.Parse(degrees.ToString());
        Require(Math.Abs(degrees.Degrees.Sum(degree => degrees[degree]) - 1) < 1e-9, "the probabilities do not sum to 1");
        Require(degrees.Degrees.All(degree => degree > 0 && degrees[degree] > 0), "a term is not positive");
        Require(degrees.Degrees.All(degree => Math.Abs(printed[degree] - degrees[degree]) < 1e-9), "printing changed a term");
    }

    /// <summary>A simulation's result is refused, or it is read alike after being written.</summary>
    private static void Result(byte[] input)
    {
        static byte[] Rewritten(byte[] file)
        {
            var text = new MemoryStream();
            SimulationResult.Read(new MemoryStream(file)).Write(text);
            return text.ToArray();
        }

        byte[] written;
        try
        {
            written = Rewritten(input);
        }
        catch (InvalidDataException)
        {
            return;
        }

        Require(Rewritten(written).SequenceEqual(written), "a result changed when written");
    }

    private static (byte[] Frames, long? BadLine) Rewrite(Stream file, Action<Frame>? check = null)
    {
        var frames = new MemoryStream();
        using var reader = new FrameReader(file) { OnNotice = CheckMessage };
        using var writer = new FrameWriter(frames);
        try
        {
            while (reader.ReadFrame())
            {
                check?.Invoke(reader.Frame);
                writer.Write(reader.Frame, reader.UserCount);
                writer.Flush();
            }

            return (frames.ToArray(), null);
        }
        catch (FrameFileException refusal)
        {
            CheckMessage(refusal.Message);
            return (frames.ToArray(), refusal.Line);
        }
    }

    /// <summary>The line that is refused when slots are checked one at a time.</summary>
    private static long? SlotBySlot(byte[] input)
    {
        using var reader = new FrameReader(new MemoryStream(input));
        try
        {
            while (reader.ReadSlot(out _) || reader.ReadHeader())
            {
                if (reader.Header.IsAnonymous)
                    reader.ReadSlots();
            }

            return null;
        }
        catch (FrameFileException refusal)
        {
            return refusal.Line;
        }
    }

    // Mutated payloads contradict each other, so only who is recovered can be compared.
    private static void CheckDecoders(Frame frame)
    {
        if (frame.EquationCount == 0)
            return;

        Dictionary<DecoderKind, int[]> users = Enum.GetValues<DecoderKind>().ToDictionary(kind => kind, kind =>
        {
            using var decoder = new FrameDecoder(new DecoderOptions { Kind = kind, Verify = true });
            return Recovered(decoder.Decode(frame));
        });
        Require(users[DecoderKind.Batched].SequenceEqual(users[DecoderKind.Reference]), "batched differs from the reference");
        Require(users[DecoderKind.Inactivation].SequenceEqual(users[DecoderKind.Gaussian]), "inactivation differs from gaussian");
        Require(!users[DecoderKind.Peeling].Except(users[DecoderKind.Batched]).Any(), "peeling beat batched");
    }

    private static int[] Recovered(DecodeResult result) => [.. Enumerable.Range(0, result.UserCount).Where(result.IsRecovered)];

    private static T? Parse<T>(Func<T> parse)
        where T : class
    {
        try
        {
            return parse();
        }
        catch (FormatException refusal)
        {
            CheckMessage(refusal.Message);
            return null;
        }
    }

    private static void CheckMessage(string message) =>
        Require(message.Length < 400 && !message.Any(char.IsControl), "the message is not one short, plain line");

    private static void Require(bool condition, string fault)
    {
        if (!condition)
            throw new InvalidOperationException($"Found a fault: {fault}.");
    }

    /// <summary>Gives a few bytes a read, so that nearly every slot misses the reader's fast path.</summary>
    private sealed class Trickle(byte[] bytes) : MemoryStream(bytes)
    {
        public override int Read(byte[] buffer, int offset, int count) => base.Read(buffer, offset, Math.Min(count, 7));
    }
}
