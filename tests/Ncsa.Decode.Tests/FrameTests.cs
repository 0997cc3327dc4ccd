using System.Runtime.InteropServices;
using Ncsa.Kernels;

namespace Ncsa.Decode.Tests;

public sealed class FrameTests
{
    [Theory]
    [InlineData(new[] { 0, 4 }, new uint[] { 1, 1 }, new byte[] { 0, 0 }, "user 4 is not an index of the frame's 4 users")]
    [InlineData(new[] { -1 }, new uint[] { 1 }, new byte[] { 0, 0 }, "user -1 is not an index of the frame's 4 users")]
    [InlineData(new[] { 2, 1, 2 }, new uint[] { 1, 1, 1 }, new byte[] { 0, 0 }, "user 2 appears twice")]
    [InlineData(
        new[] { 0, 1 }, new uint[] { 1, 1, 1 }, new byte[] { 0, 0 }, "1 equations over 2 users need 2 coefficients, not 3")]
    [InlineData(new[] { 0, 1 }, new uint[] { 1, 1 }, new byte[] { }, "0 equations over 2 users need 0 coefficients, not 2")]
    [InlineData(
        new[] { 0 }, new uint[] { 1 }, new byte[] { 0, 0, 0 }, "3 payload bytes are not a whole number of 2-byte packets")]
    [InlineData(
        new[] { 0, 1 }, new uint[] { 1, 7 }, new byte[] { 0, 0 }, "coefficient 1 of equation 0 is 7, which is not in GF(7)")]
    [InlineData(
        new[] { 0 }, new uint[] { 1, 1 }, new byte[] { 0, 0, 6, 9 }, "payload byte 1 of equation 1 is 9, which is not in GF(7)")]
    public void A_bad_slot_is_refused_with_its_place_and_cause_and_changes_nothing(
        int[] users, uint[] coefficients, byte[] payloads, string reason)
    {
        using var frame = new Frame(GaloisField.Create(7), packetBytes: 2, userCount: 4);
        frame.AddSlot([0, 1], [1, 1], [3, 4]);

        Assert.Equal($"Slot 1: {reason}.", Assert.Throws<InvalidSlotException>(
            () => frame.AddSlot(users, coefficients, payloads)).Message);

        frame.AddSlot([1], [2], [2, 2]);
        using var decoder = new FrameDecoder();
        Assert.Equal((2, 2), (frame.SlotCount, frame.EquationCount));
        Assert.Equal([2, 3], decoder.Decode(frame).GetPacket(0).ToArray());
    }

    [Theory]
    [InlineData(2)]
    [InlineData(9)]
    [InlineData(16)]
    [InlineData(17)]
    [InlineData(200)]
    public void A_repeated_user_is_found_wherever_it_stands(int degree)
    {
        using Frame dense = new(GaloisField.Binary, 0, 1000), sparse = new(GaloisField.Binary, 0);
        var random = new Random(degree);
        for (int trial = 0; trial < 300; trial++)
        {
            int[] users = [.. Enumerable.Range(0, 1000)];
            random.Shuffle(users);
            users = users[..degree];
            int first = random.Next(degree), second = (first + random.Next(1, degree)) % degree;
            dense.AddSlot(users, [], []);
            users[second] = users[first];
            Assert.EndsWith("twice.", Assert.Throws<InvalidSlotException>(() => dense.AddSlot(users, [], [])).Message);
            Assert.Throws<InvalidSlotException>(() => sparse.AddSlot([.. users.Select(SentFrame.IdOf)], [], []));
        }

        Assert.Equal((300, 0), (dense.SlotCount, sparse.UserCount));
    }

    // Otherwise a caller who forgot the user count would ask the result for user 0, and get user 1's packet.
    [Fact]
    public void A_frame_of_ids_refuses_indexes()
    {
        using var frame = new Frame(GaloisField.Binary, packetBytes: 1);
        Assert.Contains("userCount", Assert.Throws<InvalidOperationException>(() => frame.AddSlot([1, 0], [1, 0], [5])).Message);
        frame.UsePayloadMemory(new byte[1], stride: 1);
        Assert.Throws<InvalidOperationException>(() => frame.AddSlotInPlace([1, 0], [1, 0], firstRow: 0));
        Assert.Equal((0, 0), (frame.SlotCount, frame.UserCount));

        frame.AddSlotInPlace([1UL, 0], [1, 0], firstRow: 0);
        Assert.Equal(1, frame.IndexOfUser(0));
    }

    [Fact]
    public void Sizes_past_the_limits_are_refused()
    {
        Assert.ThrowsAny<ArgumentException>(() => new Frame(GaloisField.Binary, 1, Limits.MaxUsers + 1));
        Assert.ThrowsAny<ArgumentException>(() => new Frame(GaloisField.Binary, Limits.MaxPacketBytes + 1));
        Assert.Contains(
            "4-byte symbols", Assert.Throws<ArgumentException>(() => new Frame(GaloisField.Create(1L << 32), 6)).Message);

        using var frame = new Frame(GaloisField.Binary, packetBytes: 0, Limits.MaxUsers);
        Assert.True(
            Assert.Throws<InvalidSlotException>(() => frame.AddSlot([.. Enumerable.Range(0, 8193)], [], [])).ExceedsLimit);
        Assert.True(Assert.Throws<InvalidSlotException>(() => frame.AddSlot([0], new uint[8193], [])).ExceedsLimit);
    }

    [Fact]
    public void The_limits_leave_every_edge_and_overflow_row_a_32_bit_number()
    {
        Assert.InRange(Limits.MaxSlots + (Limits.MaxTransmissions / Segment.MaxWidth), 0, Edge.SegmentOf(Edge.Limit));
        Assert.InRange(Edge.Limit + (Limits.MaxTransmissions / (UserIndex.RowCells - 1L)), 0, uint.MaxValue - 1);
    }

    [Fact]
    public void Slots_read_back_as_they_were_added_with_indexes_or_ids()
    {
        using var frame = new Frame(GaloisField.Binary, 0);
        for (int seed = 0; seed < 100; seed++)
        {
            SentFrame sent = RandomFrames.Unruly(seed);
            frame.Reset(sent.Field, sent.PacketBytes);
            sent.Slots.ForEach(slot => frame.AddSlot(slot.Ids, slot.Coefficients, slot.Payloads));

            int count = 0;
            foreach (Slot slot in frame)
            {
                SentSlot expected = sent.Slots[count++];
                int degree = slot.Degree;
                Assert.Equal(expected.Payloads, PayloadsOf(slot, sent.PacketBytes));
                Assert.Equal(expected.Ids, Enumerable.Range(0, degree).Select(slot.GetUser).Select(frame.GetUserId));
                Assert.Equal(expected.Ids.Select(frame.IndexOfUser), Enumerable.Range(0, degree).Select(slot.GetUser));
                Assert.Equal(
                    expected.Coefficients,
                    Enumerable.Range(0, degree * slot.EquationCount).Select(i => slot.GetCoefficient(i / degree, i % degree)));
            }

            Assert.Equal(sent.Slots.Count, count);
            Assert.Equal(sent.Slots.SelectMany(slot => slot.Users).Distinct().Count(), frame.UserCount);
            Assert.Equal(-1, frame.IndexOfUser(12345));
        }
    }

    [Theory]
    [MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Narrow_slots_keep_payloads_of_every_length(int lanes)
    {
        using var frame = new Frame(GaloisField.Binary, 0);
        frame.Store.Lanes = new(lanes);
        var random = new Random(lanes);
        for (int bytes = 1; bytes <= 600; bytes++)
        {
            byte[] sent = new byte[4 * bytes];
            random.NextBytes(sent);
            frame.Reset(GaloisField.Binary, bytes);
            frame.AddSlot([7UL], [1], sent.AsSpan(0, bytes));
            frame.AddSlot([7UL, 9], [1, 1, 0, 1], sent.AsSpan(bytes, 2 * bytes));
            frame.AddSlot([9UL], [1], sent.AsSpan(3 * bytes));

            List<byte> kept = [];
            foreach (Slot slot in frame)
                kept.AddRange(PayloadsOf(slot, bytes));
            Assert.Equal(sent, kept.ToArray());
        }
    }

    [Fact]
    public void Payloads_read_in_place_give_the_same_packets_and_are_not_written()
    {
        using var frame = new Frame(GaloisField.Binary, 0);
        using var decoder = new FrameDecoder(new DecoderOptions { Kind = DecoderKind.Inactivation, Verify = true });
        for (int seed = 0; seed < 100; seed++)
        {
            SentFrame sent = RandomFrames.Unruly(seed);
            int stride = sent.PacketBytes + (seed % 5), row = 0;
            byte[] memory =
                new byte[(sent.Slots.Sum(slot => slot.Payloads.Length / sent.PacketBytes) + sent.Slots.Count) * stride];
            frame.Reset(sent.Field, sent.PacketBytes, sent.Packets.Length);
            frame.UsePayloadMemory(memory, stride);
            foreach (SentSlot slot in sent.Slots)
            {
                int firstRow = ++row;
                foreach (byte[] payload in slot.Payloads.Chunk(sent.PacketBytes))
                    payload.CopyTo(memory, row++ * stride);
                frame.AddSlotInPlace(slot.Users, slot.Coefficients, firstRow);
            }

            byte[] before = [.. memory];
            DecodeResult result = decoder.Decode(frame);
            Assert.Equal(sent.Decode(DecoderKind.Gaussian), sent.Check(result));
            Assert.True(result.ContradictingSlots.IsEmpty);
            Assert.Equal(before, memory);
        }
    }

    [Fact]
    public void Payload_memory_is_checked()
    {
        using var frame = new Frame(GaloisField.Binary, packetBytes: 4, userCount: 1);
        Assert.Throws<InvalidOperationException>(() => frame.AddSlotInPlace([0], [1], 0));
        Assert.Throws<ArgumentOutOfRangeException>(() => frame.UsePayloadMemory(new byte[16], stride: 3));

        frame.UsePayloadMemory(new byte[14], stride: 5);
        frame.AddSlotInPlace([0], [1], 2);
        Assert.Throws<InvalidSlotException>(() => frame.AddSlotInPlace([0], [1, 1], 2));
        Assert.Throws<InvalidSlotException>(() => frame.AddSlotInPlace([0], [1], -1));
        Assert.Throws<InvalidOperationException>(() => frame.AddSlot([0], [1], new byte[4]));
        Assert.Throws<InvalidOperationException>(() => frame.UsePayloadMemory(new byte[16], 4));
    }

    [Fact]
    public void A_matrix_of_empty_payloads_has_all_its_rows()
    {
        using var frame = new Frame(GaloisField.Binary, packetBytes: 0, userCount: 1);
        frame.UsePayloadMemory(new byte[3, 0]);
        frame.AddSlotInPlace([0], [1], 2);
        Assert.Contains("3 rows", Assert.Throws<InvalidSlotException>(() => frame.AddSlotInPlace([0], [1], 3)).Message);
    }

    // Only the pages in use are ever touched, so this needs address space rather than memory.
    [Fact]
    [Trait("Size", "Large")]
    public unsafe void Payloads_and_packets_beyond_4_GiB_are_reached()
    {
        const int PacketBytes = 1 << 20, Last = 4200;
        byte* memory = (byte*)NativeMemory.AllocZeroed(Last + 1, PacketBytes);
        try
        {
            memory[PacketBytes - 1] = 5;
            memory[((Last + 1L) * PacketBytes) - 1] = 6;
            using var frame = new Frame(GaloisField.Binary, PacketBytes, Last + 1);
            frame.UsePayloadMemory(memory, (Last + 1L) * PacketBytes, PacketBytes);
            frame.AddSlotInPlace([Last], [1], Last);
            frame.AddSlotInPlace([0, Last], [1, 1], 0);

            using var decoder = new FrameDecoder();
            DecodeResult result = decoder.Decode(frame);
            Assert.Equal((6, 3), (result.GetPacket(Last)[^1], result.GetPacket(0)[^1]));
        }
        finally
        {
            NativeMemory.Free(memory);
        }
    }

    private static byte[] PayloadsOf(Slot slot, int packetBytes)
    {
        byte[] payloads = new byte[slot.EquationCount * packetBytes];
        for (int equation = 0; equation < slot.EquationCount; equation++)
            slot.CopyPayload(equation, payloads.AsSpan(equation * packetBytes));
        return payloads;
    }
}
