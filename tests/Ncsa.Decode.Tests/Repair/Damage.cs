using Ncsa.Decode.Tests.Dense;

namespace Ncsa.Decode.Tests.Repair;

/// <summary>Ways to make a frame's equations wrong.</summary>
internal static class Damage
{
    public static SentFrame Traffic(int users, double load, int packetBytes, string phy = "pnc:10", long field = 2)
    {
        string degrees = phy == "pnc:10" ? RandomFrames.StandardDegrees : "x^3";
        using Frame structure = RandomFrames.Generator(users, load, phy, degrees, field).Generate(0, packetBytes: 0);
        return new SentFrame(structure.Field, packetBytes, users, new Random(1)).AddSlotsOf(structure);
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

    public static int[] Recovered(this DecodeResult result) =>
        [.. Enumerable.Range(0, result.UserCount).Where(result.IsRecovered)];

    public static int[] Confirmed(this DecodeResult result) =>
        [.. Enumerable.Range(0, result.UserCount).Where(result.IsConfirmed)];

    public static int[] WrongUsers(this SentFrame sent, DecodeResult result) =>
        [.. result.Recovered().Where(user => !result.GetPacket(user).SequenceEqual(sent.Packets[user]))];
}
