using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Decode.Tests;

/// <summary>The anonymous receiver's limits, memory and errors.</summary>
public sealed class AnonymousDecoderTests
{
    private const int Bytes = 24;

    private static readonly (int Bytes, AnonymousOptions Options, string Reason)[] BadOptions =
    [
        (8, new() { SlotCount = 5 }, "from 9 to 16777216 bytes, not 8"),
        (9, new(), "either"),
        (9, new() { SlotCount = 5, Span = 5 }, "either"),
        (9, new() { SlotCount = -1 }, "slots, not -1"),
        (9, new() { SlotCount = 200_000_000 }, "from 1 to 16777216 slots"),
        (9, new() { SlotCount = 5, Window = 5 }, "no window"),
        (9, new() { Span = 65_537 }, "from 1 to 65536 slots, not 65537"),
        (9, new() { Span = 30, Window = 29 }, "29 slots is shorter than the span of 30"),
        (9, new() { Span = 30, Window = int.MaxValue }, "at most 16777216"),
        (9, new() { Span = 30, FirstSlot = -1 }, "first slot"),
        (9, new() { Span = 30, MaxDimension = 21 }, "from 1 to 20, not 21"),
    ];

    [Fact]
    public void Bad_options_are_named()
    {
        foreach (var (bytes, options, reason) in BadOptions)
        {
            var error = Assert.Throws<ArgumentException>(() => new AnonymousDecoder(bytes, options));
            Assert.Contains(reason, error.Message, StringComparison.Ordinal);
        }
    }

    [Fact]
    public void A_bad_call_says_why_and_changes_nothing()
    {
        byte[][] packets = Packets(2, positions: 2);
        using var decoder = new AnonymousDecoder(Bytes, new() { SlotCount = 2 });
        DecodeEvents before = decoder.AddSlot(Sum(packets));
        void Refused(string reason, Action call) =>
            Assert.Contains(reason, Assert.ThrowsAny<ArgumentException>(call).Message, StringComparison.Ordinal);

        Refused("Slot 1: 25 bytes are not a whole number of payloads of 24", () => decoder.AddSlot([.. packets[0], 0]));
        Refused("Slot 1: it has 8193 payloads", () => decoder.AddSlot(new byte[8193 * Bytes]));
        Refused("Slot 0: it has 8193 payloads", () => decoder.AddPayloads(0, new byte[8192 * Bytes]));
        Refused("Slot 0: 1 bytes", () => decoder.AddPayloads(0, [1]));
        Refused("Slot 1: it has not come", () => decoder.AddPayloads(1, packets[0]));
        Refused("Slot 1: it has not come", () => decoder.Known(1));
        Refused("Slot 2: the frame has only 2 slots", () => decoder.SkipSlots(long.MaxValue));
        Refused("Slot 2: the frame has only 2 slots", () => decoder.AddSlots([0, 1, 1], new(packets[0], 1, Bytes)));
        Refused("Slot 1: its payloads end before they start", () => decoder.AddSlots([1, 0], default));
        Refused("2 payloads of 24 bytes, not 1 of 24", () => decoder.AddSlots([0, 2], new(packets[0], 1, Bytes)));
        Refused("1 payloads of 24 bytes, not 1 of 23", () => decoder.AddSlots([0, 1], new(packets[0], 1, Bytes - 1)));
        Refused("count", () => decoder.SkipSlots(-1));
        Refused("not one of this decoder's", () => decoder.GetSlots(default, new long[9]));

        Assert.True(before.RetrySlots.IsEmpty);
        PacketList recovered = decoder.AddSlot(packets[0]).Recovered;
        Assert.Equal([.. packets[0], .. packets[1]], (byte[])[.. recovered[0].Packet, .. recovered[1].Memory.Span]);
        Refused("room for 1", () => decoder.GetSlots(recovered[0], new long[1]));
        decoder.Reset();
        Assert.Throws<InvalidOperationException>(() => recovered[0]);
        decoder.Dispose();
        Assert.Throws<ObjectDisposedException>(() => decoder.AddSlot([]));
    }

    [Fact]
    public void A_packet_with_more_copies_than_positions_is_none()
    {
        using var decoder = new AnonymousDecoder(Bytes, new() { SlotCount = 2 });
        Assert.Equal(0, decoder.AddSlot(Packets(1, positions: 3)[0]).Recovered.Count);
    }

    [Fact]
    public void A_wrong_payload_in_every_slot_gives_no_packet_and_spoils_none()
    {
        var traffic = Traffic.FromSlots(PhysicalLayer.Parse("pnc:10"), DegreeDistribution.Regular(3), slots: 1000, load: 1.5);
        var generator = new AnonymousGenerator(traffic, Bytes, seed: 1);
        using AnonymousDecoder clean = new(Bytes, generator.Options), damaged = new(Bytes, generator.Options);
        static string[] Of(PacketList list) =>
            [.. Enumerable.Range(0, list.Count).Select(i => Convert.ToHexString(list[i].Packet)).Order()];

        for (generator.Begin(index: 0); generator.TryNext(1, out SlotBatch slot);)
        {
            slot.Payloads.TryGetSpan(out ReadOnlySpan<byte> payloads);
            byte[] wrong = payloads.IsEmpty ? new byte[Bytes] : [.. payloads[..Bytes]];
            wrong[clean.NextSlot % Bytes] ^= 4;
            Assert.Equal(Of(clean.AddSlot(payloads).Recovered), Of(damaged.AddSlot([.. wrong, .. payloads]).Recovered));
        }

        damaged.Finish();
        Assert.Equal((1500, 1000), (damaged.RecoveredCount, damaged.UnexplainedCount));
    }

    [Theory]
    [InlineData(4, 4, 0)]
    [InlineData(16, 16, 0)]
    [InlineData(16, 17, 1)]
    public void Every_sum_is_tried_up_to_the_largest_dimension_however_many_payloads_there_are(int most, int users, int oversized)
    {
        byte[][] packets = Packets(users, positions: 1);
        byte[] payloads = [.. Enumerable.Range(0, users).SelectMany(left => Sum(packets[left..]))];
        using var decoder = new AnonymousDecoder(Bytes, new() { SlotCount = 1, MaxDimension = most });
        Assert.Equal(users, decoder.AddSlot([.. new byte[40 * Bytes], .. payloads, .. payloads]).Recovered.Count);
        decoder.Finish();
        Assert.Equal((oversized, 0), (decoder.OversizedCount, decoder.UnexplainedCount));
    }

    [Theory]
    [InlineData(40, false)]
    [InlineData(3000, true)]
    public void An_oversized_slot_is_counted_and_gives_payloads_alone_and_without_the_known(int users, bool hasNoise)
    {
        byte[][] packets = Packets(users, positions: 2);
        byte[] noise = new byte[hasNoise ? 5000 * Bytes : 0];
        new Random(1).NextBytes(noise);
        using var decoder = new AnonymousDecoder(Bytes, new() { SlotCount = 2 });
        Assert.Equal(users - 1, decoder.AddSlot([.. noise, .. packets[1..].SelectMany(each => each)]).Recovered.Count);
        Assert.Equal(packets[0], decoder.AddSlot([.. Sum(packets), .. Sum(packets[20..30])]).Recovered[0].Packet);
        Assert.Equal((users, users), (decoder.Known(0).Count, decoder.Known(1).Count));
        decoder.Finish();
        Assert.Equal((2, hasNoise ? 1 : 0), (decoder.OversizedCount, decoder.UnexplainedCount));
    }

    [Fact]
    public void Retries_that_say_nothing_new_take_no_memory_and_late_ones_are_counted()
    {
        byte[][] packets = Packets(4, positions: 1);
        byte[][] sums = [Sum(packets[..2]), Sum(packets[1..3]), Sum([packets[0], packets[2]]), packets[3], new byte[Bytes]];
        using var decoder = new AnonymousDecoder(Bytes, new() { Span = 1, Window = 2 });
        decoder.AddSlot([]);
        Array.ForEach(sums, sum => decoder.AddPayloads(0, sum));
        long bytes = decoder.WorkingBytes;
        for (int i = 0; i < 20_000; i++)
            decoder.AddPayloads(0, sums[i % sums.Length]);
        Assert.Equal((bytes, 1), (decoder.WorkingBytes, decoder.RecoveredCount));

        decoder.SkipSlots(1L << 61);
        decoder.AddPayloads(0, packets[0]);
        Assert.Equal((1, 1, 1), (decoder.RecoveredCount, decoder.IgnoredRetryCount, decoder.UnexplainedCount));
    }

    [Theory]
    [InlineData(0, 1.6)]
    [InlineData(100, 1.6)]
    [InlineData(100, 2.5)]
    public void Once_warm_nothing_is_allocated_and_a_window_stops_growing(int span, double load)
    {
        var (layer, degrees) = (PhysicalLayer.Parse("pnc:10"), DegreeDistribution.Regular(3));
        AnonymousGenerator generator = span == 0
            ? new(Traffic.FromSlots(layer, degrees, 1000, load), Bytes, seed: 1)
            : new(new AsynchronousTraffic(layer, degrees, load, slots: 40_000, span), Bytes, seed: 1);
        using var decoder = new AnonymousDecoder(Bytes, generator.Options with { Retries = true });
        long allocated = 0, warmBytes = 0, known = 0;
        for (int index = 0, calls = 0; calls < 1500; index++)
        {
            decoder.Reset();
            for (generator.Begin(index); generator.TryNext(25, out SlotBatch slots); calls++)
            {
                long before = GC.GetAllocatedBytesForCurrentThread();
                foreach (long slot in decoder.AddSlots(slots.EquationOffsets, slots.Payloads).RetrySlots)
                    known += decoder.Known(slot).Count;
                allocated += calls < 300 ? 0 : GC.GetAllocatedBytesForCurrentThread() - before;
                warmBytes = calls < 300 ? decoder.WorkingBytes : warmBytes;
            }
        }

        Assert.Equal(0, allocated);
        Assert.InRange(decoder.WorkingBytes, 0, Math.Min(1.05 * warmBytes, 1000 * 600));
        Assert.InRange(known, 1000, long.MaxValue);
    }

    [Fact]
    public void A_sender_draws_its_copies_and_seals_without_allocating()
    {
        var degrees = DegreeDistribution.Parse("0.5x^2+0.25x^3+0.25x^8");
        var (packet, drawn, counts) = (new byte[Bytes], new int[8], new int[9]);
        Send(0);
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int i = 1; i < 1000; i++)
            Send(i / 1000.0);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.Equal([0, 0, 500, 250, 0, 0, 0, 0, 250], counts);
        Assert.All([-0.1, 1, double.NaN], bad => Assert.Throws<ArgumentOutOfRangeException>(() => degrees.Draw(bad)));

        void Send(double uniform)
        {
            Tag.Seal(packet.AsSpan(Tag.Bytes), degrees.Draw(uniform), start: 0, positions: 100, packet, drawn);
            counts[packet[6]]++;
        }
    }

    // Each takes every position.
    private static byte[][] Packets(int count, int positions) =>
    [
        .. Enumerable.Range(0, count).Select(user =>
        {
            byte[] packet = new byte[Bytes];
            new Random(user).NextBytes(packet);
            Tag.Seal(packet.AsSpan(Tag.Bytes), positions, start: 0, positions, packet, new int[positions]);
            return packet;
        }),
    ];

    private static byte[] Sum(byte[][] packets)
    {
        byte[] sum = new byte[Bytes];
        Array.ForEach(packets, packet => new RowOperations(GaloisField.Binary).Add(sum, packet));
        return sum;
    }
}
