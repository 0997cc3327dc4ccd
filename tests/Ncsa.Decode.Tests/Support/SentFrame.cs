using Ncsa.Kernels;

namespace Ncsa.Decode.Tests;

internal sealed record SentSlot(int[] Users, uint[] Coefficients, byte[] Payloads)
{
    public ulong[] Ids => [.. Users.Select(SentFrame.IdOf)];
}

/// <summary>A frame together with the packets behind it, built slot by slot.</summary>
internal sealed class SentFrame
{
    private readonly RowOperations _rows;

    public SentFrame(GaloisField field, int packetBytes, int userCount, Random random)
    {
        (Field, PacketBytes) = (field, packetBytes);
        _rows = new RowOperations(field, Kernel.Get("scalar"));
        bool everyByteIsValid = field.IndexOfInvalidSymbol([255]) < 0;
        Packets = new byte[userCount][];
        for (int user = 0; user < userCount; user++)
        {
            Packets[user] =
                [.. Enumerable.Range(0, packetBytes).Select(_ => (byte)random.Next(everyByteIsValid ? 256 : (int)field.Order))];
        }
    }

    public GaloisField Field { get; }

    public int PacketBytes { get; }

    public byte[][] Packets { get; }

    public List<SentSlot> Slots { get; } = [];

    /// <summary>Spreads indexes over all 64 bits.</summary>
    public static ulong IdOf(int user) => ~((ulong)user * 0x9E3779B97F4A7C15);

    /// <summary>Adds the slots of a generated frame, with payloads made from these packets.</summary>
    public SentFrame AddSlotsOf(Frame structure)
    {
        foreach (Slot slot in structure)
        {
            IEnumerable<int> positions = Enumerable.Range(0, slot.Degree);
            Add(
                [.. positions.Select(slot.GetUser)],
                [.. Enumerable.Range(0, slot.EquationCount).Select(
                    i => positions.Select(p => slot.GetCoefficient(i, p)).ToArray())]);
        }

        return this;
    }

    public void Add(int[] users, params uint[][] equations)
    {
        byte[] payloads = new byte[equations.Length * PacketBytes];
        for (int i = 0; i < equations.Length; i++)
        {
            for (int position = 0; position < users.Length; position++)
            {
                _rows.MultiplyAdd(
                    payloads.AsSpan(i * PacketBytes, PacketBytes), Packets[users[position]], equations[i][position]);
            }
        }

        Slots.Add(new SentSlot(users, [.. equations.SelectMany(equation => equation)], payloads));
    }

    public Frame ToFrame() => Fill(new Frame(Field, PacketBytes, 0));

    public Frame Fill(Frame frame)
    {
        frame.Reset(Field, PacketBytes, Packets.Length);
        foreach (SentSlot slot in Slots)
            frame.AddSlot(slot.Users, slot.Coefficients, slot.Payloads);
        return frame;
    }

    /// <summary>The recovered users, after asserting that each has the packet that it sent.</summary>
    public int[] Check(DecodeResult result)
    {
        int[] recovered = [.. Enumerable.Range(0, Packets.Length).Where(result.IsRecovered)];
        Assert.Equal(recovered.Length, result.RecoveredCount);
        foreach (int user in recovered)
        {
            if (!result.GetPacket(user).SequenceEqual(Packets[user]))
                Assert.Fail($"User {user} got a wrong packet over {Field}.");
        }

        return recovered;
    }

    public int[] Decode(DecoderKind kind)
    {
        using Frame frame = ToFrame();
        using var decoder = new FrameDecoder(new DecoderOptions { Kind = kind });
        return Check(decoder.Decode(frame));
    }
}
