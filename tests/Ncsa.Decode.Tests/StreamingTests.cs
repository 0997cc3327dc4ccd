using System.Buffers.Binary;
using Ncsa.Kernels;

namespace Ncsa.Decode.Tests;

public sealed class StreamingTests
{
    private static readonly StreamingOptions Roomy = new() { MaxUsers = 100_000, MaxSlots = 100_000 };

    [Theory]
    [MemberData(nameof(RandomFrames.Kernels), MemberType = typeof(RandomFrames))]
    public void After_every_prefix_it_has_delivered_once_what_batched_recovers_and_Finish_adds_the_rest_of_Gaussian(string kernel)
    {
        using var stream = new StreamingDecoder(GaloisField.Binary, 1, Roomy with { Kernel = Kernel.Get(kernel) });
        using var batched = new FrameDecoder();
        using var prefix = new Frame(GaloisField.Binary, 0);
        for (int seed = 1000; seed < 1150; seed++)
        {
            SentFrame sent = RandomFrames.Unruly(seed);
            var inbox = new Inbox(sent);
            stream.Reset(sent.Field, sent.PacketBytes);
            prefix.Reset(sent.Field, packetBytes: 0, sent.Packets.Length);
            foreach (SentSlot slot in sent.Slots)
            {
                inbox.Take(stream.AddSlot(slot.Ids, slot.Coefficients, slot.Payloads));
                prefix.AddSlot(slot.Users, slot.Coefficients, []);
                Assert.Equal(Enumerable.Range(0, prefix.UserCount).Where(batched.Decode(prefix).IsRecovered), inbox.Users);
            }

            inbox.Take(stream.Finish());
            Assert.Equal(sent.Decode(DecoderKind.Gaussian), inbox.Users);
            Assert.Equal(inbox.Users.Count, stream.RecoveredCount);
        }
    }

    [Theory]
    [InlineData("pnc:10", RandomFrames.StandardDegrees, 2, 1.5)]
    [InlineData("mds:2", "x^3", 256, 1.4)]
    [InlineData("mds:3", "x^3", 256, 1.9)]
    [InlineData("mud:4", "x^3", 2, 1.0)]
    public void With_one_equation_in_a_hundred_corrupted_no_wrong_packet_comes_out_and_most_users_do(
        string phy, string degrees, long field, double load)
    {
        const int Users = 3000;
        var random = new Random(5);
        using Frame structure = RandomFrames.Generator(Users, load, phy, degrees, field).Generate(0, 0);
        var sent = new SentFrame(structure.Field, packetBytes: 24, Users, random);
        foreach (byte[] packet in sent.Packets)
            BinaryPrimitives.WriteUInt64LittleEndian(packet, Checksum(packet.AsSpan(8)));
        sent.AddSlotsOf(structure);
        foreach (SentSlot slot in sent.Slots)
        {
            for (int start = 0; start < slot.Payloads.Length; start += sent.PacketBytes)
            {
                if (random.Next(100) == 0)
                    slot.Payloads[start + random.Next(sent.PacketBytes)] ^= (byte)random.Next(1, 256);
            }
        }

        var inbox = new Inbox(sent);
        using var stream = new StreamingDecoder(sent.Field, sent.PacketBytes, Roomy with
        {
            PacketCheck = (_, packet) => BinaryPrimitives.ReadUInt64LittleEndian(packet) == Checksum(packet[8..]),
        });
        foreach (SentSlot slot in sent.Slots)
            inbox.Take(stream.AddSlot(slot.Ids, slot.Coefficients, slot.Payloads));
        Assert.InRange(inbox.Users.Count, 0.9 * Users, Users);
        Assert.InRange(stream.RejectedCount, 10, Users / 10);
        inbox.Take(stream.Finish());
    }

    // The wrong offer and the right one arrive in the same iteration, so the right one has already been passed over once.
    [Theory]
    [InlineData(2, 1)]
    [InlineData(2, 3)]
    [InlineData(256, 1)]
    [InlineData(256, 3)]
    public void A_user_whose_packet_failed_is_recovered_from_another_slot(long order, int copies)
    {
        for (int damaged = 0; damaged < 2; damaged++)
        {
            var sent = new SentFrame(GaloisField.Create(order), packetBytes: 4, userCount: 3, new Random(1));
            uint[][] equations = [.. Enumerable.Repeat<uint[]>([1, 1], copies)];
            sent.Add([0, 1], equations);
            sent.Add([0, 1], equations);
            sent.Add([1, 2], [1, 1]);
            sent.Add([0], [1]);
            sent.Slots[damaged].Payloads[0] ^= 1;

            var inbox = new Inbox(sent);
            using var stream = new StreamingDecoder(sent.Field, 4, Roomy with { PacketCheck = inbox.IsRight });
            foreach (SentSlot slot in sent.Slots)
                inbox.Take(stream.AddSlot(slot.Ids, slot.Coefficients, slot.Payloads));
            Assert.Equal([0, 1, 2], inbox.Users);
        }
    }

    [Fact]
    public void Damaged_unruly_frames_give_at_least_what_their_sound_slots_determine()
    {
        for (int seed = 2000; seed < 2300; seed++)
        {
            SentFrame sent = RandomFrames.Unruly(seed);
            var inbox = new Inbox(sent);
            var random = new Random(seed);
            SentSlot[] damaged = [.. sent.Slots.Where(slot => slot.Payloads.Length > 0 && random.Next(6) == 0)];
            foreach (SentSlot slot in damaged)
                slot.Payloads[0] = slot.Payloads[0] == 0 ? (byte)1 : (byte)0;

            using var stream = new StreamingDecoder(sent.Field, sent.PacketBytes, Roomy with { PacketCheck = inbox.IsRight });
            foreach (SentSlot slot in sent.Slots)
                inbox.Take(stream.AddSlot(slot.Ids, slot.Coefficients, slot.Payloads));
            sent.Slots.RemoveAll(damaged.Contains);
            Assert.Empty(sent.Decode(DecoderKind.Batched).Except(inbox.Users));
            inbox.Take(stream.Finish());
        }
    }

    [Fact]
    public void A_refused_slot_leaves_it_unchanged_and_usable()
    {
        using var stream = new StreamingDecoder(GaloisField.Create(5), 1, new StreamingOptions { MaxUsers = 3, MaxSlots = 2 });
        stream.AddSlot([10, 20], [1, 1], [4]);

        Assert.False(Assert.Throws<InvalidSlotException>(() => stream.AddSlot([30, 30], [1, 1], [0])).ExceedsLimit);
        Assert.Throws<InvalidSlotException>(() => stream.AddSlot([30], [5], [0]));
        Assert.Throws<InvalidSlotException>(() => stream.AddSlot([30], [1], [5]));
        InvalidSlotException full = Assert.Throws<InvalidSlotException>(() => stream.AddSlot([30, 40], [1, 1], [0]));
        Assert.Equal("Slot 1: 4 different users in a frame are more than the limit of 3.", full.Message);
        Assert.True(full.ExceedsLimit);
        Assert.Equal((1, 2), (stream.SlotCount, stream.UserCount));

        UnlockedPackets packets = stream.AddSlot([20, 50], [1, 0], [1]);
        Assert.Equal([(20, 1), (10, 3)], Enumerable.Range(0, packets.Count).Select(
            i => ((int)packets[i].User, (int)packets[i].Packet[0])));
        Assert.Contains("3 slots in a frame", Assert.Throws<InvalidSlotException>(() => stream.AddSlot([], [], [])).Message);
    }

    // The slot is refused only after the frame has made room for it, which moves the buffers that the planner reads.
    [Theory]
    [InlineData(2)]
    [InlineData(256)]
    [InlineData(251)]
    public void Finish_is_right_straight_after_a_refused_slot(long order)
    {
        var sent = new SentFrame(GaloisField.Create(order), packetBytes: 4, userCount: 3, new Random(1));
        sent.Add([0, 1, 2], [1, 1, 1]);
        sent.Add([0, 1], [1, 1]);
        sent.Add([1, 2], [1, 1]);
        var inbox = new Inbox(sent);
        using var stream = new StreamingDecoder(sent.Field, sent.PacketBytes, Roomy with { MaxUsers = 3 });
        foreach (SentSlot slot in sent.Slots)
            inbox.Take(stream.AddSlot(slot.Ids, slot.Coefficients, slot.Payloads));

        ulong[] crowd = [.. Enumerable.Range(0, Limits.MaxSlotUsers).Select(SentFrame.IdOf)];
        Assert.Throws<InvalidSlotException>(() => stream.AddSlot(crowd, new uint[crowd.Length], new byte[4]));

        inbox.Take(stream.Finish());
        Assert.Equal([0, 1, 2], inbox.Users);
    }

    [Fact]
    public void Misuse_throws()
    {
        StreamingDecoder? stream = null;
        stream = new StreamingDecoder(
            GaloisField.Binary, 1, Roomy with { PacketCheck = (user, _) => user != 9 || stream!.Finish().Count > 0 });
        UnlockedPackets packets = stream.AddSlot([1], [1], [1]);
        Assert.Throws<ArgumentOutOfRangeException>(() => packets[1].User);

        Assert.Contains("in use", Assert.Throws<InvalidOperationException>(() => stream.AddSlot([9], [1], [1])).Message);
        Assert.Contains("Reset", Assert.Throws<InvalidOperationException>(() => stream.AddSlot([2], [1], [1])).Message);

        stream.Reset();
        Assert.Throws<InvalidOperationException>(() => packets[0].User);
        packets = stream.AddSlot([2], [1], [1]);
        stream.Finish();
        Assert.Throws<InvalidOperationException>(() => stream.AddSlot([3], [1], [1]));

        stream.Dispose();
        Assert.Throws<ObjectDisposedException>(() => packets[0].User);
        Assert.Throws<ObjectDisposedException>(() => stream.AddSlot([3], [1], [1]));
        Assert.Throws<ObjectDisposedException>(stream.Reset);
    }

    // Not linear, so that a sum of right packets does not pass.
    private static ulong Checksum(ReadOnlySpan<byte> bytes)
    {
        ulong hash = 1;
        foreach (byte value in bytes)
            hash = (hash ^ (hash >> 29) ^ value) * 0x9E3779B97F4A7C15;
        return hash;
    }

    /// <summary>Collects deliveries, asserting that each is right and new.</summary>
    private sealed class Inbox(SentFrame sent)
    {
        private readonly Dictionary<ulong, int> _users = Enumerable.Range(0, sent.Packets.Length).ToDictionary(SentFrame.IdOf);

        public SortedSet<int> Users { get; } = [];

        public bool IsRight(ulong id, ReadOnlySpan<byte> packet) => packet.SequenceEqual(sent.Packets[_users[id]]);

        public void Take(UnlockedPackets packets)
        {
            foreach (UserPacket packet in packets)
            {
                Assert.True(IsRight(packet.User, packet.Packet), "A wrong packet was delivered.");
                Assert.True(Users.Add(_users[packet.User]), "A user was delivered twice.");
            }
        }
    }
}
