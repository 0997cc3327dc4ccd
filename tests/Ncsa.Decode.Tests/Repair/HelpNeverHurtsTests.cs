using Ncsa.Kernels;

namespace Ncsa.Decode.Tests.Repair;

/// <summary>Repair and inactivation only ever add to what a packet check recovers without them.</summary>
public sealed class HelpNeverHurtsTests
{
    private static readonly Fault[] Faults = Enum.GetValues<Fault>();

    private SentFrame _sent = null!;

    [Theory]
    [Trait("Size", "Large")]
    [InlineData(DecoderKind.Peeling)]
    [InlineData(DecoderKind.Batched)]
    [InlineData(DecoderKind.Inactivation)]
    public void Repair_keeps_all_that_the_check_recovers_alone(DecoderKind kind)
    {
        using FrameDecoder alone = Checking(kind), repairing = new(alone.Options with { Repair = true });
        int gains = 0;
        for (int seed = 0; seed < 1500; seed++)
        {
            using Frame frame = SpoiltUnruly(seed);
            int[] without = _sent.Check(alone.Decode(frame)), with = _sent.Check(repairing.Decode(frame));
            Assert.Empty(without.Except(with));
            gains += with.Length > without.Length ? 1 : 0;
        }

        Assert.True(gains > 0 || kind == DecoderKind.Peeling);
    }

    [Fact]
    public void Inactivation_keeps_all_that_belief_propagation_recovers_in_frames_and_streams()
    {
        using FrameDecoder batched = Checking(DecoderKind.Batched), inactivating = Checking(DecoderKind.Inactivation);
        (int frameGains, int streamGains) = (0, 0);
        for (int seed = 0; seed < 1500; seed++)
        {
            using Frame frame = SpoiltUnruly(seed);
            int[] without = _sent.Check(batched.Decode(frame)), with = _sent.Check(inactivating.Decode(frame));
            Assert.Empty(without.Except(with));
            frameGains += with.Length > without.Length ? 1 : 0;

            (int beforeFinish, int afterFinish) = Stream();
            streamGains += afterFinish > beforeFinish ? 1 : 0;
        }

        Assert.All([frameGains, streamGains], gains => Assert.InRange(gains, 20, 1500));
    }

    [Theory]
    [Trait("Size", "Large")]
    [InlineData(Fault.ExtraUser, 5)]
    [InlineData(Fault.ExtraUser, 10)]
    [InlineData(Fault.MissedUser, 10)]
    [InlineData(Fault.Noise, 10)]
    [InlineData(Fault.FlippedBit, 10)]
    public void Inactivation_recovers_about_what_dropping_the_bad_slots_would(Fault fault, int count)
    {
        using FrameDecoder decoder = Checking(DecoderKind.Inactivation);
        for (int index = 0; index < 20; index++)
        {
            _sent = Damage.Traffic(2000, 1.8, packetBytes: 64, index: index);
            int[] spoilt = _sent.Spoil(Enumerable.Repeat(fault, count), new Random(index));
            int told = _sent.DecodeWithout(spoilt, DecoderKind.Inactivation).Length;
            using Frame frame = _sent.ToFrame();
            Assert.InRange(_sent.Check(decoder.Decode(frame)).Length, told - 2, 2000);
            Assert.InRange(Stream().AfterFinish, told - 2, 2000);
        }
    }

    // Repair cannot tell which of the first two slots is wrong, and every later user hangs on them.
    [Theory]
    [InlineData(DecoderKind.Batched, 1, 0)]
    [InlineData(DecoderKind.Batched, 1, 1)]
    [InlineData(DecoderKind.Batched, 100_000, 0)]
    [InlineData(DecoderKind.Inactivation, 100_000, 1)]
    public void The_check_chooses_between_two_suspects(DecoderKind kind, int users, int wrong)
    {
        _sent = new SentFrame(GaloisField.Binary, packetBytes: 8, users, new Random(1));
        _sent.Add([0], [1]);
        _sent.Add([0], [1]);
        for (int user = 1; user < users; user++)
            _sent.Add([user - 1, user], [1, 1]);
        _sent.Slots[wrong].Payloads[0] ^= 1;

        using Frame frame = _sent.ToFrame();
        using var decoder = new FrameDecoder(new DecoderOptions { Kind = kind, Repair = true, PacketCheck = IsRight });
        DecodeResult result = decoder.Decode(frame);
        Assert.Equal([0, 1], result.SuspectSlots.ToArray());
        Assert.Equal((users, 0), (_sent.Check(result).Length, result.ConfirmedCount));
    }

    private bool IsRight(ulong user, ReadOnlySpan<byte> packet) => packet.SequenceEqual(_sent.Packets[user]);

    private FrameDecoder Checking(DecoderKind kind) => new(new DecoderOptions { Kind = kind, PacketCheck = IsRight });

    private Frame SpoiltUnruly(int seed)
    {
        // Packets of up to 20 bytes, so that repair also fails.
        var random = new Random(seed);
        _sent = RandomFrames.Unruly((300 * seed) + (seed % 20));
        _sent.Spoil(random.GetItems(Faults, 1 + (seed % 6)), random);
        return _sent.ToFrame();
    }

    /// <summary>The packets that a stream delivers, after asserting that each is right and comes once.</summary>
    private (int BeforeFinish, int AfterFinish) Stream()
    {
        var options = new StreamingOptions { MaxUsers = 2000, MaxSlots = 2000, PacketCheck = IsRight };
        using var stream = new StreamingDecoder(_sent.Field, _sent.PacketBytes, options);
        HashSet<ulong> delivered = [];
        foreach (SentSlot slot in _sent.Slots)
            Take(stream.AddSlot([.. slot.Users.Select(user => (ulong)user)], slot.Coefficients, slot.Payloads));
        int before = delivered.Count;
        Take(stream.Finish());
        Assert.Equal(delivered.Count, stream.RecoveredCount);
        return (before, delivered.Count);

        void Take(UnlockedPackets packets)
        {
            foreach (UserPacket packet in packets)
                Assert.True(IsRight(packet.User, packet.Packet) && delivered.Add(packet.User));
        }
    }
}
