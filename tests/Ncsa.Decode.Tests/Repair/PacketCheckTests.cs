namespace Ncsa.Decode.Tests.Repair;

public sealed class PacketCheckTests
{
    [Theory]
    [InlineData(DecoderKind.Peeling, false)]
    [InlineData(DecoderKind.Batched, false)]
    [InlineData(DecoderKind.Inactivation, false)]
    [InlineData(DecoderKind.Inactivation, true)]
    public void Damaged_unruly_frames_give_no_wrong_packet_and_sound_ones_lose_none(DecoderKind kind, bool repairs)
    {
        SentFrame sent = null!;
        using var decoder = new FrameDecoder(
            new() { Kind = kind, Repair = repairs, PacketCheck = (user, packet) => packet.SequenceEqual(sent.Packets[user]) });
        int rejected = 0;
        for (int seed = 3000; seed < 3400; seed++)
        {
            sent = RandomFrames.Unruly(seed);
            using Frame frame = sent.ToFrame();
            Assert.Equal(sent.Decode(kind), sent.Check(decoder.Decode(frame)));

            SentSlot[] damaged = [.. sent.Garble(1 + (seed % 5), new Random(seed)).Select(at => sent.Slots[at.Slot])];
            DecodeResult result = decoder.Decode(sent.Fill(frame));
            int[] recovered = sent.Check(result);
            rejected += result.RejectedCount;
            sent.Slots.RemoveAll(damaged.Contains);
            Assert.Empty(sent.Decode(kind == DecoderKind.Peeling ? kind : DecoderKind.Batched).Except(recovered));
        }

        Assert.InRange(rejected, 20, int.MaxValue);
    }

    [Theory]
    [InlineData("pnc:10", 2, 1.78)]
    [InlineData("mds:2", 256, 1.7)]
    [InlineData("mds:3", 251, 2.6)]
    public void Inactivation_keeps_its_gain_when_equations_are_wrong(string phy, long field, double load)
    {
        const int Users = 4000;
        SentFrame sent = Damage.Traffic(Users, load, packetBytes: 32, phy, field);
        Assert.InRange(sent.Decode(DecoderKind.Batched).Length, 0, Users / 2);
        sent.Garble(10, new Random(1));
        bool IsRight(ulong user, ReadOnlySpan<byte> packet) => packet.SequenceEqual(sent.Packets[user]);

        using Frame frame = sent.ToFrame();
        using var decoder = new FrameDecoder(new DecoderOptions { Kind = DecoderKind.Inactivation, PacketCheck = IsRight });
        Assert.InRange(sent.Check(decoder.Decode(frame)).Length, 0.98 * Users, Users);

        using var stream = new StreamingDecoder(
            sent.Field, sent.PacketBytes, new StreamingOptions { MaxUsers = Users, MaxSlots = Users, PacketCheck = IsRight });
        foreach (SentSlot slot in sent.Slots)
            stream.AddSlot([.. slot.Users.Select(user => (ulong)user)], slot.Coefficients, slot.Payloads);
        HashSet<ulong> finished = [];
        foreach (UserPacket packet in stream.Finish())
            Assert.True(IsRight(packet.User, packet.Packet) && finished.Add(packet.User));
        Assert.InRange(stream.RecoveredCount, 0.98 * Users, Users);
    }

    [Fact]
    public void Repair_finds_errors_that_pass_the_check_and_the_check_copes_with_too_many_for_repair()
    {
        const int Users = 4000;
        SentFrame sent = Damage.Traffic(Users, 1.4, packetBytes: 8);
        using var decoder = new FrameDecoder(
            new() { Repair = true, PacketCheck = (user, packet) => packet[..6].SequenceEqual(sent.Packets[user].AsSpan(0, 6)) });
        using Frame frame = sent.ToFrame();
        SlotEquation unseen = sent.Pick(1, new Random(1))[0];
        sent.Payload(unseen)[7] ^= 1;
        DecodeResult result = decoder.Decode(sent.Fill(frame));
        Assert.Equal([unseen], result.Suspects.ToArray());
        Assert.InRange(sent.Check(result).Length, 0.99 * Users, Users);

        sent.Payload(unseen)[7] ^= 1;
        sent.Garble(100, new Random(2));
        result = decoder.Decode(sent.Fill(frame));
        Assert.Equal((false, 0, 0), (result.EquationsAgree, result.ConfirmedCount, result.WithheldCount));
        Assert.InRange(sent.Check(result).Length, 0.95 * Users, Users);
    }

    [Fact]
    public void A_check_that_throws_or_calls_the_decoder_leaves_it_usable()
    {
        SentFrame sent = Damage.Traffic(100, 1.0, packetBytes: 4);
        using Frame frame = sent.ToFrame();
        FrameDecoder? reentered = null;
        using var decoder = new FrameDecoder(new() { PacketCheck = (_, _) => reentered?.Decode(frame) is null });
        reentered = decoder;
        Assert.Throws<InvalidOperationException>(() => decoder.Decode(frame));
        reentered = null;
        Assert.Equal(sent.Decode(DecoderKind.Batched), sent.Check(decoder.Decode(frame)));
        Assert.Throws<ArgumentException>(() => new FrameDecoder(decoder.Options with { MaxIterations = 3 }));
        Assert.Throws<ArgumentException>(() => new FrameDecoder(decoder.Options with { Kind = DecoderKind.Gaussian }));
    }
}
