using System.Text.Json;
using Ncsa.Decode.Files;
using Ncsa.Kernels;

namespace Ncsa.Decode.Tests.Repair;

/// <summary>Repair of what radios get wrong: the users of a slot, and single bits.</summary>
public sealed class MisheardSlotTests
{
    [Theory]
    [InlineData("misheard-one")]
    [InlineData("misheard-six")]
    public void The_conformance_frames_give_their_slots_and_packets_on_every_kernel(string name)
    {
        string stem = Path.Join(AppContext.BaseDirectory, "Data", "repair", name);
        var expected = JsonElement.Parse(File.ReadAllText($"{stem}.expected.json"));
        using var reader = new FrameReader(File.OpenRead($"{stem}.jsonl"));
        Assert.True(reader.ReadFrame());
        foreach (Kernel kernel in Kernel.Usable)
        {
            using var decoder = new FrameDecoder(new DecoderOptions { Repair = true, Kernel = kernel });
            DecodeResult result = decoder.Decode(reader.Frame);
            Assert.True(result.EquationsAgree);
            Assert.Equal(
                expected.GetProperty("wrongSlots").EnumerateArray().Select(slot => slot.GetInt32()),
                result.SuspectSlots.ToArray());
            Assert.Equal(
                from id in expected.GetProperty("recovered").EnumerateArray()
                select (id.GetUInt64(), expected.GetProperty("packets").GetProperty($"{id}").GetString()),
                from user in result.Recovered()
                select (reader.Frame.GetUserId(user), (string?)Convert.ToHexStringLower(result.GetPacket(user))));
        }
    }

    [Theory]
    [Trait("Size", "Large")]
    [InlineData(Fault.MissedUser, 1, "pnc:10", 2, 1.5)]
    [InlineData(Fault.MissedUser, 10, "pnc:10", 2, 1.5)]
    [InlineData(Fault.ExtraUser, 10, "pnc:10", 2, 1.5)]
    [InlineData(Fault.FlippedBit, 30, "pnc:10", 2, 1.5)]
    [InlineData(Fault.MissedUser, 10, "mds:2", 256, 1.3)]
    [InlineData(Fault.ExtraUser, 10, "mds:3", 251, 1.8)]
    [InlineData(Fault.FlippedBit, 12, "mds:2", 256, 1.3)]
    public void Nine_frames_in_ten_are_repaired(Fault fault, int count, string phy, long field, double load)
    {
        const int Frames = 30;
        using var decoder = new FrameDecoder(new DecoderOptions { Repair = true });
        int repaired = 0;
        for (int index = 0; index < Frames; index++)
        {
            SentFrame sent = Damage.Traffic(2000, load, packetBytes: 64, phy, field, index);
            int[] spoilt = sent.Spoil(Enumerable.Repeat(fault, count), new Random(index));
            using Frame frame = sent.ToFrame();
            DecodeResult result = decoder.Decode(frame);
            Assert.Empty(sent.WrongUsers(result).Intersect(result.Confirmed()));

            // A slot that no other can contradict is beyond any repair, so it need not be named, and its packets may be wrong.
            int[] unnamed = [.. spoilt.Except(result.SuspectSlots.ToArray())];
            bool isRepaired = result.EquationsAgree
                && unnamed.Length <= count / 10
                && sent.WrongUsers(result).Length <= 2 * unnamed.Length
                && result.RecoveredCount >= sent.DecodeWithout(spoilt, DecoderKind.Batched).Length - count;
            repaired += isRepaired ? 1 : 0;
        }

        Assert.InRange(repaired, Frames * 9 / 10, Frames);
    }

    [Theory]
    [InlineData(DecoderKind.Peeling, 2)]
    [InlineData(DecoderKind.Batched, 2)]
    [InlineData(DecoderKind.Batched, 251)]
    [InlineData(DecoderKind.Inactivation, 1 << 16)]
    public void One_slot_is_blamed_before_two(DecoderKind kind, long order)
    {
        var sent = new SentFrame(GaloisField.Create(order), packetBytes: 8, userCount: 3, new Random(1));
        sent.Add([0, 1, 2], [1, 0, 1], [0, 1, 1]);
        sent.Miss(slot: 0, user: 2);
        for (int user = 0; user < 3; user++)
            sent.Add([user], [1]);

        using Frame frame = sent.ToFrame();
        using var decoder = new FrameDecoder(new DecoderOptions { Kind = kind, Repair = true });
        DecodeResult result = decoder.Decode(frame);
        Assert.Equal([0], result.SuspectSlots.ToArray());
        Assert.Equal([0, 1, 2], sent.Check(result));
        Assert.True(result.EquationsAgree);
    }

    // User 0 is in both equations of slot 0, and in slot 1. The same error in all three would only change its packet.
    [Theory]
    [InlineData(true, new[] { 0, 1 }, new[] { 1, 2 })]
    [InlineData(false, new[] { 1 }, new[] { 0, 1, 2 })]
    public void A_slot_shares_the_blame_with_an_equation_only_if_the_error_is_a_packet(bool misses, int[] slots, int[] recovered)
    {
        var sent = new SentFrame(GaloisField.Binary, packetBytes: 8, userCount: 3, new Random(1));
        sent.Add([0, 1, 2], [1, 0, 1], [1, 1, 1]);
        sent.Add([0], [1]);
        foreach (int user in (int[])[1, 1, 2, 2])
            sent.Add([user], [1]);
        if (misses)
            sent.Miss(slot: 0, user: 2);
        else
            sent.Slots[1].Payloads[3] ^= 0x55;

        using Frame frame = sent.ToFrame();
        using var decoder = new FrameDecoder(new DecoderOptions { Repair = true });
        DecodeResult result = decoder.Decode(frame);
        Assert.Equal(slots, result.SuspectSlots.ToArray());
        Assert.Equal(recovered, sent.Check(result));
        Assert.Equal([1, 2], result.Confirmed());
    }

    [Fact]
    public void A_misheard_slot_also_loses_the_equation_that_nothing_contradicts()
    {
        var sent = new SentFrame(GaloisField.Binary, packetBytes: 8, userCount: 3, new Random(1));
        sent.Add([0, 1, 2], [1, 0, 1], [0, 1, 1]);
        sent.Miss(slot: 0, user: 2);
        foreach (int user in (int[])[0, 0, 2, 2])
            sent.Add([user], [1]);

        using Frame frame = sent.ToFrame();
        using var decoder = new FrameDecoder(new DecoderOptions { Repair = true });
        Assert.Equal([0, 2], sent.Check(decoder.Decode(frame)));
    }

    [Theory]
    [InlineData(2, 2)]
    [InlineData(2, 5)]
    [InlineData(256, 2)]
    [InlineData(3, 32)]
    [InlineData(2, 100)]
    public void One_slot_cannot_vouch_for_a_user_who_never_sent(long order, int equations)
    {
        var sent = new SentFrame(GaloisField.Create(order), packetBytes: 16, equations + 1, new Random(1));
        int[] senders = [.. Enumerable.Range(0, equations)];
        foreach (int user in senders.Concat(senders))
            sent.Add([user], [1]);
        sent.Add(senders, [.. senders.Select(row => senders.Select(user => user == row ? 1u : 0).ToArray())]);
        sent.Invent(sent.Slots.Count - 1, user: equations, [.. senders.Select(_ => 1u)]);

        using Frame frame = sent.ToFrame();
        using var decoder = new FrameDecoder(new DecoderOptions { Repair = true });
        DecodeResult result = decoder.Decode(frame);
        Assert.Equal(new byte[16], result.GetPacket(equations));
        Assert.Equal(senders, result.Confirmed());
    }

    [Fact]
    public void A_user_missed_in_two_slots_is_found_out()
    {
        SentFrame sent = Damage.Traffic(2000, 1.5, packetBytes: 64);
        using var decoder = new FrameDecoder(new DecoderOptions { Repair = true });
        SentSlot[] sound = [.. sent.Slots];
        for (int user = 0; user < 10; user++)
        {
            int[] slots = [.. Enumerable.Range(0, sound.Length).Where(slot => sound[slot].Users.Contains(user)).Take(2)];
            foreach (int slot in slots)
                sent.Miss(slot, user);
            using Frame frame = sent.ToFrame();
            DecodeResult result = decoder.Decode(frame);
            Assert.True(result.EquationsAgree);
            Assert.Empty(result.SuspectSlots.ToArray().Except(slots).Skip(2));
            Assert.InRange(result.RecoveredCount - sent.WrongUsers(result).Length, 1990, 2000);
            foreach (int slot in slots)
                sent.Slots[slot] = sound[slot];
        }
    }
}
