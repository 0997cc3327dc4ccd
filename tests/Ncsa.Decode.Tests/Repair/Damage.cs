using Ncsa.Decode.Tests.Dense;

namespace Ncsa.Decode.Tests.Repair;

/// <summary>What a radio gets wrong in a slot.</summary>
public enum Fault
{
    /// <summary>One payload is noise.</summary>
    Noise,

    /// <summary>One bit of one payload is wrong.</summary>
    FlippedBit,

    /// <summary>A user is in the payloads, but not in the list.</summary>
    MissedUser,

    /// <summary>A user who sent in other slots is in the list, but not in the payloads.</summary>
    ExtraUser,
}

/// <summary>Ways to make a frame's equations wrong.</summary>
internal static class Damage
{
    public static SentFrame Traffic(int users, double load, int packetBytes, string phy = "pnc:10", long field = 2, int index = 0)
    {
        string degrees = phy == "pnc:10" ? RandomFrames.StandardDegrees : "x^3";
        using Frame structure = RandomFrames.Generator(users, load, phy, degrees, field).Generate(index, packetBytes: 0);
        return new SentFrame(structure.Field, packetBytes, users, new Random(1 + index)).AddSlotsOf(structure);
    }

    public static SlotEquation[] Equations(this SentFrame sent) =>
    [
        .. from slot in Enumerable.Range(0, sent.Slots.Count)
           from equation in Enumerable.Range(0, sent.Slots[slot].Payloads.Length / sent.PacketBytes)
           select new SlotEquation(slot, equation),
    ];

    public static SlotEquation[] Pick(this SentFrame sent, int count, Random random)
    {
        SlotEquation[] all = sent.Equations();
        random.Shuffle(all);
        return [.. all.Take(count)];
    }

    public static Span<byte> Payload(this SentFrame sent, SlotEquation at) =>
        sent.Slots[at.Slot].Payloads.AsSpan(at.Equation * sent.PacketBytes, sent.PacketBytes);

    public static Span<uint> Coefficients(this SentFrame sent, SlotEquation at) =>
        sent.Slots[at.Slot].Coefficients.AsSpan(at.Equation * sent.Slots[at.Slot].Users.Length, sent.Slots[at.Slot].Users.Length);

    /// <summary>Replaces some payloads by noise.</summary>
    public static SlotEquation[] Garble(this SentFrame sent, int count, Random random)
    {
        SlotEquation[] wrong = sent.Pick(count, random);
        foreach (SlotEquation at in wrong)
            PlainSystem.RandomPayload(sent.Field, sent.PacketBytes, random).CopyTo(sent.Payload(at));
        return wrong;
    }

    /// <summary>Spoils as many slots as there are faults, if the frame has such slots, and returns them in order.</summary>
    public static int[] Spoil(this SentFrame sent, IEnumerable<Fault> faults, Random random)
    {
        Queue<SlotEquation> places = new(sent.Pick(int.MaxValue, random).DistinctBy(at => at.Slot));
        SortedSet<int> spoilt = [];
        foreach (Fault fault in faults)
        {
            while (places.TryDequeue(out SlotEquation at))
            {
                if (sent.TrySpoil(at, fault, random) && spoilt.Add(at.Slot))
                    break;
            }
        }

        return [.. spoilt];
    }

    /// <summary>Takes a user off a slot's list, and leaves the payloads.</summary>
    public static void Miss(this SentFrame sent, int slot, int user)
    {
        SentSlot old = sent.Slots[slot];
        sent.Slots[slot] = old with
        {
            Users = [.. old.Users.Where(other => other != user)],
            Coefficients = [.. old.Coefficients.Where((_, i) => old.Users[i % old.Users.Length] != user)],
        };
    }

    /// <summary>Puts a user on a slot's list, with a coefficient for each equation, and leaves the payloads.</summary>
    public static void Invent(this SentFrame sent, int slot, int user, params uint[] coefficients)
    {
        SentSlot old = sent.Slots[slot];
        sent.Slots[slot] = old with
        {
            Users = [.. old.Users, user],
            Coefficients = [.. coefficients.SelectMany((last, i) => (uint[])[.. sent.Coefficients(new(slot, i)), last])],
        };
    }

    /// <summary>The users that a decoder recovers when it is told which slots to drop.</summary>
    public static int[] DecodeWithout(this SentFrame sent, int[] slots, DecoderKind kind)
    {
        using var frame = new Frame(sent.Field, packetBytes: 0, sent.Packets.Length);
        foreach (SentSlot slot in sent.Slots.Where((_, index) => !slots.Contains(index)))
            frame.AddSlot(slot.Users, slot.Coefficients, []);
        using var decoder = new FrameDecoder(new DecoderOptions { Kind = kind });
        return decoder.Decode(frame).Recovered();
    }

    public static int[] Recovered(this DecodeResult result) =>
        [.. Enumerable.Range(0, result.UserCount).Where(result.IsRecovered)];

    public static int[] Confirmed(this DecodeResult result) =>
        [.. Enumerable.Range(0, result.UserCount).Where(result.IsConfirmed)];

    public static int[] WrongUsers(this SentFrame sent, DecodeResult result) =>
        [.. result.Recovered().Where(user => !result.GetPacket(user).SequenceEqual(sent.Packets[user]))];

    private static bool TrySpoil(this SentFrame sent, SlotEquation at, Fault fault, Random random)
    {
        int[] listed = sent.Slots[at.Slot].Users;
        switch (fault)
        {
            case Fault.Noise:
                PlainSystem.RandomPayload(sent.Field, sent.PacketBytes, random).CopyTo(sent.Payload(at));
                return true;
            case Fault.FlippedBit:
                ref byte symbols = ref sent.Payload(at)[random.Next(sent.PacketBytes)];
                bool everyByteIsValid = sent.Field.IndexOfInvalidSymbol([255]) < 0;
                symbols = (byte)(everyByteIsValid ? symbols ^ (1u << random.Next(8)) : sent.Field.Add(symbols, 1));
                return true;
            case Fault.MissedUser:
                int[] heard = [.. listed.Where((_, position) => sent.Coefficients(at)[position] != 0)];
                if (heard.Length > 0)
                    sent.Miss(at.Slot, heard[random.Next(heard.Length)]);
                return heard.Length > 0;
            default:
                int[] silent = [.. Enumerable.Range(0, sent.Packets.Length).Except(listed)];
                uint[] column = new uint[sent.Slots[at.Slot].Payloads.Length / sent.PacketBytes];
                for (int i = 0; i < column.Length; i++)
                    column[i] = (uint)random.NextInt64(i == at.Equation ? 1 : 0, sent.Field.Order);
                if (silent.Length > 0)
                    sent.Invent(at.Slot, silent[random.Next(silent.Length)], column);
                return silent.Length > 0;
        }
    }
}
