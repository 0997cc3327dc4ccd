using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Decode.Tests;

public sealed class WindowTests
{
    private static readonly Lazy<(SentStream Sent, List<Outcome> Outcomes)[]> References = new(() =>
        [.. Enumerable.Range(0, 70).Select(seed => new SentStream(seed)).Select(sent => (sent, sent.Expected()))]);

    [Theory]
    [MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Every_call_gives_what_the_rules_taken_literally_give(int lanes)
    {
        foreach ((SentStream sent, List<Outcome> expected) in References.Value)
        {
            using var decoder = Decoder(sent, new() { Window = sent.Window, Lanes = new(lanes) });
            for (int slot = 0; slot < sent.Slots.Count; slot++)
            {
                SentSlot next = sent.Slots[slot];
                Outcome.AssertSame(
                    expected.Where(each => each.Slot == (each.Payload is null ? slot - sent.Window : slot)),
                    Outcomes(decoder.AddSlot(next.Ids, next.Coefficients, next.Payloads)));
                IEnumerable<SentSlot> window = sent.Slots[Math.Max(slot + 1 - sent.Window, 0)..(slot + 1)];
                Assert.Equal(window.SelectMany(held => held.Users).Distinct().Count(), decoder.OpenCount);
            }

            Assert.Equal(decoder.WaitingCount, decoder.Finish().Lost.Length);
            int lost = expected.Count(each => each.Payload is null);
            Assert.Equal((expected.Count - lost, lost, 0), (decoder.RecoveredCount, decoder.LostCount, decoder.OpenCount));
        }

        Assert.InRange(References.Value.Sum(each => each.Outcomes.Count(outcome => outcome.Payload is null)), 1000, 100_000);
        Assert.InRange(References.Value.Sum(each => each.Outcomes.Count(outcome => outcome.Payload is not null)), 1000, 100_000);
    }

    [Theory]
    [InlineData(int.MaxValue, 0, false)]
    [InlineData(int.MaxValue, (1L << 31) - 50, true)]
    [InlineData(1, (1L << 32) - 50, false)]
    [InlineData(3, (1L << 62) - 1, true)]
    public void Batches_a_cap_a_check_and_a_late_start_change_no_result(int cap, long firstSlot, bool checks)
    {
        var random = new Random(cap);
        int backlogs = 0;
        foreach ((SentStream sent, List<Outcome> expected) in References.Value)
        {
            using var decoder = Decoder(sent, new()
            {
                Window = sent.Window,
                MaxPacketsPerCall = cap,
                FirstSlot = firstSlot,
                PacketCheck = checks ? (_, _) => true : null,
            });
            var arrays = new SlotArrays(sent.Slots, sent.PacketBytes);
            List<Outcome> outcomes = [];
            (decoder.RecoveredCount, decoder.LostCount) = (firstSlot, firstSlot);
            foreach (Range slots in arrays.Cuts(random, longest: random.Next(1, 60)))
            {
                Take(decoder.AddSlots(arrays.Batch(slots, ids: true)));
                backlogs += decoder.HasBacklog ? 1 : 0;
                while (decoder.HasBacklog && random.Next(8) > 0)
                    Take(decoder.Continue());
            }

            outcomes.AddRange(Outcomes(decoder.Finish()));
            Outcome.AssertSame(expected.Select(each => each with { Slot = each.Slot + firstSlot }), outcomes);
            Assert.Equal(sent.Slots.Count, decoder.SlotCount);
            Assert.Equal(expected.Count, decoder.RecoveredCount - firstSlot + (decoder.LostCount - firstSlot));

            void Take(WindowEvents events)
            {
                Assert.InRange(events.RecoveredCount, 0, cap);
                outcomes.AddRange(Outcomes(events));
            }
        }

        Assert.Equal(cap < int.MaxValue, backlogs > 0);
    }

    [Fact]
    public void With_a_check_damaged_slots_give_no_wrong_packet_and_at_least_what_the_sound_ones_do()
    {
        long rejected = 0;
        for (int seed = 100; seed < 160; seed++)
        {
            var sent = new SentStream(seed);
            var random = new Random(seed);
            int now = 0;
            var users = Enumerable.Range(0, sent.PacketsAt[0].Length).ToDictionary(SentFrame.IdOf);
            bool IsRight(ulong id, ReadOnlySpan<byte> packet) => packet.SequenceEqual(sent.PacketsAt[now][users[id]]);
            using var decoder = Decoder(sent, new() { Window = sent.Window, PacketCheck = IsRight });
            List<Outcome> outcomes = [];
            for (; now < sent.Slots.Count; now++)
            {
                SentSlot slot = sent.Slots[now];
                if (slot.Payloads.Length > 0 && random.Next(6) == 0)
                {
                    slot.Payloads[0] = slot.Payloads[0] == 0 ? (byte)1 : (byte)0;
                    sent.Slots[now] = new SentSlot(slot.Users, [], []);
                }

                outcomes.AddRange(Outcomes(decoder.AddSlot(slot.Ids, slot.Coefficients, slot.Payloads)));
            }

            Outcome[] delivered = [.. outcomes.Where(each => each.Payload is not null)];
            Assert.All(delivered, each =>
                Assert.Equal(Convert.ToHexString(sent.PacketsAt[(int)each.Slot][users[each.User]]), each.Payload));
            Assert.Empty(sent.Expected().Where(each => each.Payload is not null).ExceptBy(
                delivered.Select(each => (each.User, each.Payload)), each => (each.User, each.Payload)));
            rejected += decoder.RejectedCount;
        }

        Assert.InRange(rejected, 50, 5000);
    }

    [Theory]
    [InlineData("pnc:10", 2, 1.5)]
    [InlineData("mds:3", 256, 2.0)]
    [InlineData("xor", 2, 3.0)]
    public void Memory_depends_on_the_window_alone(string phy, long field, double load)
    {
        PhysicalLayer layer = PhysicalLayer.Parse(phy, GaloisField.Create(field));
        var generator = new RunGenerator(new(layer, DegreeDistribution.Parse("x^3"), load, slots: 50_000, span: 200));
        using var decoder = new WindowDecoder(layer.Field, packetBytes: 8, new() { Window = 1000 });
        long warmBytes = 0, allocated = 0;
        generator.Begin(0, decoder.PacketBytes);
        while (generator.TryNext(100, out SlotBatch slots))
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            decoder.AddSlots(slots);
            if (decoder.SlotCount <= 15_000)
                warmBytes = decoder.WorkingBytes;
            else
                allocated += GC.GetAllocatedBytesForCurrentThread() - before;
        }

        decoder.Finish();
        Assert.Equal((0, generator.UserCount), (allocated, decoder.RecoveredCount + decoder.LostCount));
        Assert.InRange(decoder.WorkingBytes, 100_000, 1.1 * warmBytes);
    }

    [Fact]
    public void Memory_for_longer_packets_follows_the_traffic_since_the_reset()
    {
        const int Users = 20_000, PacketBytes = 1 << 16;
        using var decoder = new WindowDecoder(GaloisField.Binary, packetBytes: 1, new() { Window = Users });
        for (ulong user = 0; user < Users; user++)
            decoder.AddSlot([user], [1], [1]);
        long before = decoder.WorkingBytes;

        decoder.Reset(GaloisField.Binary, PacketBytes);
        Assert.Equal(1, decoder.AddSlot([1], [1], new byte[PacketBytes]).RecoveredCount);
        Assert.InRange(decoder.WorkingBytes - before, 0, 256 * PacketBytes);
    }

    // Windows of many sizes, so that some have a buffer that was only just large enough.
    [Fact]
    public void Steady_traffic_makes_no_buffer_grow_after_two_windows()
    {
        GaloisField field = GaloisField.Create(256);
        var random = new Random(1);
        for (int window = 500; window < 1000; window += 25)
        {
            using var decoder = new WindowDecoder(field, packetBytes: 8, new() { Window = window });
            long warmBytes = 0;
            for (ulong slot = 0; slot < 12UL * (uint)window; slot++)
            {
                int equations = random.Next(3);
                decoder.AddSlot([slot], ((uint[])[1, 2]).AsSpan(0, equations), new byte[8 * equations]);
                if (slot <= (2UL * (uint)window) + 10)
                    warmBytes = decoder.WorkingBytes;
            }

            Assert.Equal(warmBytes, decoder.WorkingBytes);
        }
    }

    // Closed packets that stayed in their bucket until the call's end would make this quadratic.
    [Fact]
    [Trait("Size", "Large")]
    public void One_long_batch_may_use_an_id_again_and_again()
    {
        const int Slots = 500_000;
        int[] offsets = [.. Enumerable.Range(0, Slots + 1)];
        using var decoder = new WindowDecoder(GaloisField.Binary, packetBytes: 0, new() { Window = 1 });
        decoder.AddSlots(new SlotBatch
        {
            UserOffsets = offsets,
            EquationOffsets = offsets,
            Ids = new ulong[Slots],
            Coefficients = [.. Enumerable.Repeat((byte)1, Slots)],
        });
        Assert.Equal((Slots, 1), (decoder.RecoveredCount, decoder.OpenCount));
    }

    [Fact]
    public void A_refused_slot_leaves_it_unharmed()
    {
        var options = new WindowOptions { Window = 2, MaxTransmissions = 4, FirstSlot = 1L << 32 };
        using var decoder = new WindowDecoder(GaloisField.Create(5), 1, options);
        decoder.AddSlot([10, 20], [1, 1], [4]);

        InvalidSlotException twice = Assert.Throws<InvalidSlotException>(() => { decoder.AddSlot([30, 30], [1, 1], [0]); });
        Assert.Equal(("Slot 4294967297: user 30 appears twice.", (1L << 32) + 1), (twice.Message, twice.LongSlot));
        InvalidSlotException full = Assert.Throws<InvalidSlotException>(() => { decoder.AddSlot([1, 2, 3], [], []); });
        Assert.Equal(("5 packet copies in the window are more than the limit of 4", true), (full.Reason, full.ExceedsLimit));
        var arrays = new SlotArrays([new([20], [1], [1]), new([-1], [1], [1])], packetBytes: 1);
        Assert.Equal(
            "user -1 is negative", Assert.Throws<InvalidSlotException>(() => { decoder.AddSlots(arrays.Batch(..)); }).Reason);

        long slot = (1L << 32) + 1;
        Assert.Equal([new(slot, 20, "01"), new(slot, 10, "03")], Outcomes(decoder.AddSlots(arrays.Batch(..1))));
    }

    [Fact]
    [Trait("Size", "Large")]
    public void A_full_backlog_refuses_slots_until_it_is_worked_off()
    {
        using var decoder = new WindowDecoder(GaloisField.Binary, 0, new() { Window = 4, MaxPacketsPerCall = 1 });
        ulong sent = 0;
        InvalidSlotException full = Assert.Throws<InvalidSlotException>(() =>
        {
            for (; sent < 1_000_000; sent += 2)
                decoder.AddSlot([sent, sent + 1], [1, 0, 0, 1], []);
        });
        Assert.True(full.ExceedsLimit);
        while (decoder.HasBacklog)
            decoder.Continue();
        decoder.AddSlot([sent], [1], []);
        Assert.Equal(((long)sent + 1, 0), (decoder.RecoveredCount, decoder.LostCount));
    }

    [Fact]
    public void Misuse_throws()
    {
        ArgumentException none =
            Assert.Throws<ArgumentException>(() => new WindowDecoder(GaloisField.Binary, 1, new() { Window = 0 }));
        Assert.Equal("A window has from 1 to 16777216 slots, not 0.", none.Message);

        WindowDecoder? decoder = null;
        decoder = new(
            GaloisField.Binary, 1, new() { Window = 5, PacketCheck = (id, _) => id != 9 || decoder!.Finish().Lost.IsEmpty });
        Assert.Throws<InvalidOperationException>(() =>
        {
            WindowEvents stale = decoder.AddSlot([1], [1], [1]);
            decoder.Continue();
            stale.GetPacket(0);
        });
        Assert.Contains("in use", Assert.Throws<InvalidOperationException>(() => { decoder.AddSlot([9], [1], [1]); }).Message);
        Assert.Contains("Reset", Assert.Throws<InvalidOperationException>(() => { decoder.AddSlot([2], [1], [1]); }).Message);

        decoder.Reset(GaloisField.Create(256), 2);
        Assert.Equal([new(0, 1, "0304")], Outcomes(decoder.AddSlot([1], [2], [6, 8])));
        decoder.Finish();
        Assert.Equal([new(1, 1, "0506")], Outcomes(decoder.AddSlot([1], [1], [5, 6])));
        decoder.Dispose();
        Assert.Throws<ObjectDisposedException>(() => { decoder.Continue(); });
    }

    private static WindowDecoder Decoder(SentStream sent, WindowOptions options) => new(sent.Field, sent.PacketBytes, options);

    private static List<Outcome> Outcomes(WindowEvents events)
    {
        List<Outcome> outcomes = [.. events.Lost.ToArray().Select(lost => new Outcome(lost.Slot, lost.User, null))];
        for (int i = 0; i < events.RecoveredCount; i++)
        {
            WindowPacket each = events.GetPacket(i);
            outcomes.Add(new(each.Slot, each.User, Convert.ToHexString(each.Packet)));
        }

        return outcomes;
    }
}
