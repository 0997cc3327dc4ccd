using CommunityToolkit.HighPerformance;
using Ncsa.Kernels;

namespace Ncsa.Decode.Tests;

public sealed class BatchTests
{
    [Theory]
    [MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Batches_of_every_form_give_the_frame_that_was_sent(int lanes)
    {
        using var decoder = new FrameDecoder(new DecoderOptions { Lanes = new(lanes), Threads = 3, Eagerness = 4096 });
        using var frame = new Frame(GaloisField.Binary, 0);
        for (int seed = 3000; seed < 3240; seed++)
        {
            SentFrame sent = RandomFrames.Unruly(seed);
            var arrays = new SlotArrays(sent.Slots, sent.PacketBytes);
            var random = new Random(seed);
            bool ids = seed % 2 == 0, inPlace = seed % 3 == 0;
            Reset(frame, sent, ids);
            if (inPlace)
                frame.UsePayloadMemory(arrays.Payloads);
            foreach (Range slots in arrays.Cuts(random, longest: 80))
                decoder.AddSlots(frame, arrays.Batch(slots, ids, wide: sent.Field.Order > 256 || random.Next(2) == 0));

            AssertHolds(sent.Slots, frame);
            Assert.Equal(arrays.Users.Length, frame.TransmissionCount);
            if (!ids)
                Assert.Equal(sent.Decode(DecoderKind.Batched), sent.Check(decoder.Decode(frame)));
        }
    }

    [Theory]
    [MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Single_slots_and_batches_mix_and_ids_are_numbered_in_order_of_appearance(int lanes)
    {
        using Frame structure = RandomFrames.Generator(3000, 1.65).Generate(0, 0);
        SentFrame sent = new SentFrame(structure.Field, packetBytes: 2, 3000, new Random(1)).AddSlotsOf(structure);
        var arrays = new SlotArrays(sent.Slots, sent.PacketBytes);
        using var frame = new Frame(GaloisField.Binary, 0);
        frame.Store.Lanes = new(lanes);
        var random = new Random(lanes);
        foreach (bool ids in (bool[])[true, false, true])
        {
            Reset(frame, sent, ids);
            foreach (Range slots in arrays.Cuts(random, longest: 300))
            {
                if (random.Next(2) == 0)
                    frame.AddSlots(arrays.Batch(slots, ids, wide: false));
                else
                    sent.Slots[slots].ForEach(slot => Add(frame, slot));
            }

            AssertHolds(sent.Slots, frame);
            if (ids)
                Assert.Equal(arrays.Ids.Distinct(), Enumerable.Range(0, frame.UserCount).Select(frame.GetUserId));
        }
    }

    [Theory]
    [MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void A_bad_batch_is_refused_as_its_first_bad_slot_would_be_and_changes_nothing(int lanes)
    {
        using var decoder = new FrameDecoder(new DecoderOptions { Lanes = new(lanes), Threads = 3, Eagerness = 4096 });
        using Frame frame = new(GaloisField.Binary, 0), single = new(GaloisField.Binary, 0);
        single.Store.Lanes = new(lanes);
        int refused = 0;
        for (int seed = 4000; seed < 4300; seed++)
        {
            SentFrame sent = RandomFrames.Unruly(seed);
            var random = new Random(seed);
            bool ids = seed % 2 == 0;
            int start = random.Next((sent.Slots.Count / 3) + 1);
            List<SentSlot> slots = [.. sent.Slots.Select((slot, i) => i >= start && random.Next(9) == 0 ? Spoil(slot) : slot)];
            var arrays = new SlotArrays(slots, sent.PacketBytes);
            foreach (Frame each in (Frame[])[frame, single])
            {
                Reset(each, sent, ids);
                slots[..start].ForEach(slot => Add(each, slot));
                if (ids && seed % 3 == 0)
                    each.Ids.Capacity = each.UserCount + (sent.Packets.Length / 2);
            }

            Exception? expected = Record.Exception(() => slots[start..].ForEach(slot => Add(single, slot)));
            bool wide = sent.Field.Order >= 256 || seed % 4 < 2;
            Exception? actual = Record.Exception(() => decoder.AddSlots(frame, arrays.Batch(start.., ids, wide)));
            Assert.Equal((expected?.GetType(), expected?.Message), (actual?.GetType(), actual?.Message));
            AssertHolds(expected is null ? slots : slots[..start], frame);
            if (ids && expected is not null)
                Assert.Equal(slots[..start].SelectMany(slot => slot.Users).Distinct().Count(), frame.UserCount);
            refused += expected is null ? 0 : 1;

            SentSlot Spoil(SentSlot slot)
            {
                var bad = new SentSlot([.. slot.Users], [.. slot.Coefficients], [.. slot.Payloads]);
                int kind = random.Next(4);
                if (kind == 0 && bad.Users.Length > 1)
                    bad.Users[random.Next(bad.Users.Length)] = bad.Users[random.Next(bad.Users.Length)];
                if (kind == 1 && bad.Users.Length > 0)
                    bad.Users[random.Next(bad.Users.Length)] = random.Next(2) == 0 ? sent.Packets.Length : -1;
                if (kind == 2 && bad.Coefficients.Length > 0)
                    bad.Coefficients[random.Next(bad.Coefficients.Length)] = (uint)sent.Field.Order;
                if (kind == 3 && bad.Payloads.Length > 0)
                    bad.Payloads[random.Next(bad.Payloads.Length)] = 255;
                return bad;
            }
        }

        Assert.InRange(refused, 100, 290);
    }

    [Theory]
    [MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void A_repeat_is_found_at_every_pair_of_positions(int lanes)
    {
        using var frame = new Frame(GaloisField.Binary, 0);
        frame.Store.Lanes = new(lanes);
        SentSlot sound = new([.. Enumerable.Range(0, 15)], new uint[30], [0, 0]);
        foreach (int degree in (int[])[2, 5, 8, 9, 15, 16])
        {
            for (int second = 1, pair = 0; second < degree; second++)
            {
                for (int first = 0; first < second; first++, pair++)
                {
                    SentSlot bad =
                        new([.. Enumerable.Range(0, degree).Select(i => i == second ? first : i)], new uint[degree], [0]);
                    var arrays = new SlotArrays([bad, sound, sound, sound], packetBytes: 1);
                    bool ids = (pair + lanes) % 2 == 0;
                    Reset(frame, new SentFrame(GaloisField.Binary, 1, 16, new Random(1)), ids);
                    Assert.EndsWith("appears twice", Assert.Throws<InvalidSlotException>(() => Add(frame, bad)).Reason);
                    Assert.Equal(0, Assert.Throws<InvalidSlotException>(() => frame.AddSlots(arrays.Batch(.., ids, false))).Slot);
                }
            }
        }
    }

    [Theory]
    [InlineData(new[] { 0, 2, 1 }, new[] { 0, 1, 2 }, 3, 3, 2, "Slot 1: its user offsets fall from 2 to 1.")]
    [InlineData(new[] { 0, 2, 3 }, new[] { 5, 4, 6 }, 3, 3, 2, "Slot 0: its equation offsets fall from 5 to 4.")]
    [InlineData(new[] { int.MinValue, int.MaxValue }, new[] { 0, 1 }, 3, 3, 1, "4294967295 users in a slot are more than")]
    [InlineData(new[] { 0, 2, 3 }, new[] { 0, 1, 2 }, 2, 3, 2, "Slot 1: it needs 1 users, but the batch has only 0 left.")]
    [InlineData(new[] { 0, 2, 3 }, new[] { 0, 1, 2 }, 3, 1, 2, "Slot 0: it needs 2 coefficients, but the batch has only 1")]
    [InlineData(new[] { 0, 2, 3 }, new[] { 0, 1, 2 }, 3, 3, 1, "Slot 1: it needs 1 payloads")]
    [InlineData(new[] { 0, 2, 3 }, new[] { 0, 1, 2 }, 4, 3, 2, "The batch has 1 more users than")]
    [InlineData(new[] { 0, 2, 3 }, new[] { 0, 1, 2 }, 3, 5, 2, "The batch has 2 more coefficients than")]
    [InlineData(new[] { 0, 2, 3 }, new[] { 0, 1, 2 }, 3, 3, 3, "The batch has 1 more payloads than")]
    [InlineData(new[] { 0, 2, 3 }, new[] { 0, 1 }, 3, 3, 2, "3 user offsets but 2 equation offsets")]
    [InlineData(new int[0], new int[0], 1, 0, 0, "The batch has 1 more users than")]
    public void Lists_that_do_not_fit_are_refused(
        int[] users, int[] equations, int indexes, int coefficients, int rows, string why)
    {
        using var frame = new Frame(GaloisField.Binary, packetBytes: 2, userCount: 9);
        Assert.Contains(why, Assert.ThrowsAny<ArgumentException>(() => frame.AddSlots(new SlotBatch
        {
            UserOffsets = users,
            EquationOffsets = equations,
            Users = [.. Enumerable.Range(0, indexes)],
            Coefficients = new byte[coefficients],
            Payloads = new byte[rows, 2],
        })).Message);
        Assert.Equal(0, frame.SlotCount);
    }

    [Fact]
    public void Misuse_throws()
    {
        var arrays = new SlotArrays([new([0], [1], [7, 7]), new([1], [1], [8, 8])], packetBytes: 2);
        using Frame frame = new(GaloisField.Binary, 2, userCount: 2), ofIds = new(GaloisField.Binary, 2);
        Assert.Throws<InvalidOperationException>(() => ofIds.AddSlots(arrays.Batch(..)));
        Assert.Throws<ArgumentException>(() => frame.AddSlots(arrays.Batch(..) with { Ids = arrays.Ids }));
        Assert.Throws<ArgumentException>(() => frame.AddSlots(arrays.Batch(..) with { Coefficients = arrays.Bytes }));
        Assert.Throws<ArgumentException>(() => frame.AddSlots(arrays.Batch(..) with { Payloads = new byte[2, 3] }));
        Assert.Throws<InvalidSlotException>(
            () => frame.AddSlots(arrays.Batch(..) with { Users = [], Ids = [0, 1 + (1UL << 32)] }));
        Assert.Throws<ArgumentException>(() => frame.UsePayloadMemory(new byte[2, 3]));

        frame.UsePayloadMemory(arrays.Payloads);
        Assert.Throws<ArgumentException>(() => frame.AddSlots(arrays.Batch(..) with { Payloads = new byte[2, 2] }));
        Assert.Throws<ArgumentException>(() => frame.AddSlots(arrays.Batch(..) with { Payloads = new(arrays.Memory, 2, 2) }));
        frame.AddSlots(default);
        Assert.Equal(0, frame.SlotCount);
    }

    [Theory]
    [InlineData(5)]
    [InlineData(60)]
    public void Packets_come_as_a_matrix_with_zeros_for_the_lost(int packetBytes)
    {
        using Frame structure = RandomFrames.Generator(203, 1.9).Generate(0, 0);
        SentFrame sent = new SentFrame(structure.Field, packetBytes, 203, new Random(1)).AddSlotsOf(structure);
        using Frame frame = sent.ToFrame(), earlier = RandomFrames.Generator(203, 1).Generate(0, packetBytes);
        using var decoder = new FrameDecoder();
        byte[,] wider = new byte[205, packetBytes + 4];
        wider.AsSpan().Fill(9);
        decoder.Decode(earlier);
        Check(decoder.Decode(frame));
        Check(decoder.Decode(frame, new byte[(203 * packetBytes) + 1].AsMemory(1)));
        Check(decoder.Decode(frame, new Memory2D<byte>(wider, 1, 2, 204, packetBytes)));
        Assert.All(Enumerable.Range(0, 205), row => Assert.Equal((9, 9), (wider[row, 1], wider[row, packetBytes + 2])));
        Assert.Throws<ArgumentException>(() => decoder.Decode(frame, wider.AsMemory2D()));
        Assert.Throws<ArgumentException>(() => decoder.Decode(frame, new byte[202, packetBytes].AsMemory2D()));

        void Check(DecodeResult result)
        {
            bool[] recovered = new bool[203];
            result.CopyRecovered(recovered);
            Assert.InRange(sent.Check(result).Length, 1, 200);
            Assert.Equal((203, packetBytes), (result.Packets.Height, result.Packets.Width));
            for (int user = 0; user < 203; user++)
            {
                Assert.Equal(result.IsRecovered(user), recovered[user]);
                Assert.Equal(recovered[user] ? sent.Packets[user] : new byte[packetBytes], result.Packets.GetRowSpan(user));
            }
        }
    }

    [Theory]
    [MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void After_every_batch_a_stream_has_delivered_what_the_reference_recovers(int lanes)
    {
        var options = new StreamingOptions { MaxUsers = 1000, MaxSlots = 1000, Lanes = new(lanes) };
        using var stream = new StreamingDecoder(GaloisField.Binary, 1, options);
        using var reference = new FrameDecoder(new DecoderOptions { Kind = DecoderKind.Reference });
        using var prefix = new Frame(GaloisField.Binary, 0);
        for (int seed = 5000; seed < 5080; seed++)
        {
            SentFrame sent = RandomFrames.Unruly(seed);
            var arrays = new SlotArrays(sent.Slots, sent.PacketBytes);
            stream.Reset(sent.Field, sent.PacketBytes);
            prefix.Reset(sent.Field, packetBytes: 0, sent.Packets.Length);
            List<int> delivered = [];
            foreach (Range slots in arrays.Cuts(new Random(seed), longest: 50))
            {
                foreach (UserPacket each in stream.AddSlots(arrays.Batch(slots)))
                {
                    Assert.Equal(sent.Packets[each.User], each.Packet);
                    delivered.Add((int)each.User);
                }

                sent.Slots[slots].ForEach(slot => prefix.AddSlot(slot.Users, slot.Coefficients, []));
                Assert.Equal(
                    Enumerable.Range(0, prefix.UserCount).Where(reference.Decode(prefix).IsRecovered), delivered.Order());
            }
        }
    }

    [Theory]
    [InlineData("pnc:10", 2)]
    [InlineData("mds:20", 256)]
    public void Batches_allocate_nothing_once_warm(string phy, long field)
    {
        using Frame structure = RandomFrames.Generator(1500, field == 2 ? 1.5 : 11, phy, "x^3", field).Generate(0, 0);
        SentFrame sent = new SentFrame(structure.Field, packetBytes: 4, 1500, new Random(1)).AddSlotsOf(structure);
        var arrays = new SlotArrays(sent.Slots, sent.PacketBytes);
        using var frame = new Frame(GaloisField.Binary, 0);
        using var decoder = new FrameDecoder(new DecoderOptions { Threads = 2, Eagerness = 4096 });
        (long Managed, long Native) before = default;
        for (int round = 0; round < 8; round++)
        {
            if (round == 4)
                before = (GC.GetAllocatedBytesForCurrentThread(), NativeHeap.BytesOfCurrentThread);
            Reset(frame, sent, ids: round % 2 == 0);
            frame.UsePayloadMemory(arrays.Payloads);
            decoder.AddSlots(frame, arrays.Batch(.., frame.HasIds, wide: false));
            decoder.Decode(frame);
        }

        Assert.Equal(before, (GC.GetAllocatedBytesForCurrentThread(), NativeHeap.BytesOfCurrentThread));
    }

    private static void Reset(Frame frame, SentFrame sent, bool ids)
    {
        if (ids)
            frame.Reset(sent.Field, sent.PacketBytes);
        else
            frame.Reset(sent.Field, sent.PacketBytes, sent.Packets.Length);
    }

    private static void Add(Frame frame, SentSlot slot)
    {
        if (frame.HasIds)
            frame.AddSlot(slot.Ids, slot.Coefficients, slot.Payloads);
        else
            frame.AddSlot(slot.Users, slot.Coefficients, slot.Payloads);
    }

    private static void AssertHolds(List<SentSlot> slots, Frame frame)
    {
        Assert.Equal(slots.Count, frame.SlotCount);
        foreach (Slot slot in frame)
        {
            SentSlot expected = slots[slot.Index];
            byte[] payloads = new byte[slot.EquationCount * frame.PacketBytes];
            List<uint> coefficients = [];
            for (int equation = 0; equation < slot.EquationCount; equation++)
            {
                slot.CopyPayload(equation, payloads.AsSpan(equation * frame.PacketBytes));
                for (int position = 0; position < slot.Degree; position++)
                    coefficients.Add(slot.GetCoefficient(equation, position));
            }

            IEnumerable<ulong> users = Enumerable.Range(0, slot.Degree).Select(slot.GetUser).Select(frame.GetUserId);
            Assert.True(users.SequenceEqual(frame.HasIds ? expected.Ids : expected.Users.Select(user => (ulong)user)));
            Assert.True(coefficients.SequenceEqual(expected.Coefficients) && payloads.SequenceEqual(expected.Payloads));
        }
    }
}
