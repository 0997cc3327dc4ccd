using System.Buffers.Binary;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Decode.Tests;

/// <summary>The anonymous receiver against a decoder that is told who sent, and against its own rules taken literally.</summary>
public sealed class AnonymousAgreementTests
{
    [Theory]
    [InlineData("pnc:10", RandomFrames.StandardDegrees, 1.65, 11)]
    [InlineData("pnc:10", "x^3", 2.0, 59)]
    [InlineData("xor", "0.5x^2+0.28x^3+0.22x^8", 0.85, 20)]
    [InlineData("random:3", "x^2", 1.7, 200)]
    [InlineData("mud:4", "0.5x+0.5x^2", 3.0, 16)]
    public void It_recovers_the_packets_of_a_told_decoder_at_the_same_slots(string phy, string degrees, double load, int bytes)
    {
        PhysicalLayer layer = PhysicalLayer.Parse(phy, GaloisField.Binary);
        var copies = DegreeDistribution.Parse(degrees);
        foreach (Kernel kernel in Kernel.Usable)
        {
            ulong seed = (ulong)kernel.Name.Length;
            Compare(new(Traffic.FromUsers(layer, copies, 1500, load), bytes, seed), bytes, kernel);
            Compare(new(new AsynchronousTraffic(layer, copies, load, slots: 1500, span: 60), bytes, seed), bytes, kernel);
        }
    }

    [Theory]
    [Trait("Size", "Large")]
    [InlineData(true)]
    [InlineData(false)]
    public void So_it_does_for_a_million_users_among_whom_marks_collide(bool inFrame)
    {
        var (layer, degrees) = (PhysicalLayer.Parse("pnc:10"), DegreeDistribution.Parse(RandomFrames.StandardDegrees));
        AnonymousGenerator generator = inFrame
            ? new(Traffic.FromUsers(layer, degrees, 1_000_000, load: 1.65), 12, seed: 1)
            : new(new AsynchronousTraffic(layer, degrees, load: 1.7, slots: 600_000, span: Tag.MaxSpan), 12, seed: 1);
        Assert.InRange(Compare(generator, 12, Kernel.Best), 990_000, 1_030_000);
    }

    [Theory]
    [MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    [Trait("Size", "Large")]
    public void It_keeps_to_its_rules_through_retries_gaps_and_wrong_payloads(int lanes)
    {
        long recovered = 0, unexplained = 0;
        for (int seed = 0; seed < 24; seed++)
        {
            var random = new Random((100 * lanes) + seed);
            int positions = random.Next(3, 25), bytes = random.Next(10, 70);
            AnonymousOptions options = seed % 3 == 0
                ? new() { SlotCount = 60 }
                : new() { Span = positions, Window = positions + random.Next(30), FirstSlot = seed % 2 * ((5L << 32) - 40) };
            options = options with { Retries = true, Lanes = new(lanes) };
            using var decoder = new AnonymousDecoder(bytes, options);
            var plain = new PlainAnonymous(bytes, options);
            var air = new Air(random, bytes, options, slots: options.IsFrame ? 60 : 200);
            while (plain.NextSlot < air.End)
                Step(random, air, decoder, plain);
            recovered += decoder.RecoveredCount;
            unexplained += decoder.UnexplainedCount;
            Assert.Equal(0, decoder.OversizedCount);
        }

        Assert.InRange(recovered, 1000, long.MaxValue);
        Assert.InRange(unexplained, 100, long.MaxValue);
    }

    private static void Step(Random random, Air air, AnonymousDecoder decoder, PlainAnonymous plain)
    {
        long next = plain.NextSlot, earlier = Math.Max(next - 1 - random.Next(decoder.Options.SlotsHeld + 3), 0);
        int slots = (int)Math.Min(random.Next(40) == 0 ? 70 : random.Next(1, 4), air.End - next), choice = random.Next(100);
        byte[][] heard = [.. Enumerable.Range(0, slots).Select(i => air.Hear(next + i))];
        DecodeEvents events;
        if (choice < 30 && next > 0)
        {
            byte[] payloads = air.Hear(earlier);
            plain.AddPayloads(earlier, payloads);
            events = decoder.AddPayloads(earlier, payloads);
        }
        else if (choice < 40)
        {
            Array.ForEach(heard, _ => plain.AddSlot([]));
            events = decoder.SkipSlots(slots);
        }
        else if (choice < 41)
        {
            plain.CloseBefore(next);
            events = decoder.Finish();
        }
        else if (choice < 60 && !decoder.Options.IsFrame)
        {
            Array.ForEach(heard, plain.AddSlot);
            int[] offsets = [.. Enumerable.Range(0, slots + 1).Select(i => 7 + (heard[..i].Sum(s => s.Length) / air.Bytes))];
            events = decoder.AddSlots(offsets, new(heard.SelectMany(each => each).ToArray(), offsets[^1] - 7, air.Bytes));
        }
        else
        {
            plain.AddSlot(heard[0]);
            events = decoder.AddSlot(heard[0]);
        }

        foreach (long slot in plain.NextSlot > 0 ? plain.RetrySlots.Append(earlier) : [])
            Assert.Equal(plain.Known(slot).Order(), Each(decoder.Known(slot), each => Convert.ToHexString(each.Packet)));
        long[] copies = new long[Tag.MaxCopies];
        Assert.Equal(plain.Recovered.Order(), Each(
            events.Recovered, each => PlainAnonymous.Describe(each.Packet, each.Slot, copies[..decoder.GetSlots(each, copies)])));
        Assert.Equal(plain.RetrySlots, events.RetrySlots.ToArray());
        Assert.Equal((plain.NextSlot, plain.Unexplained), (decoder.NextSlot, decoder.UnexplainedCount));
        plain.Recovered.Clear();
        plain.RetrySlots.Clear();
    }

    private static string[] Each(PacketList packets, Func<RecoveredPacket, string> describe) =>
        [.. Enumerable.Range(0, packets.Count).Select(i => describe(packets[i])).Order()];

    // In a frame, the told decoder is a window over all of it, and a packet is labelled with the last slot of its batch.
    private static long Compare(AnonymousGenerator generator, int bytes, Kernel kernel)
    {
        AnonymousOptions options = generator.Options with { Kernel = kernel };
        using var anonymous = new AnonymousDecoder(bytes, options);
        using var told = new WindowDecoder(GaloisField.Binary, bytes, new() { Window = options.SlotsHeld });
        var random = new Random(bytes);
        Dictionary<ulong, (long Slot, RecoveredPacket Packet)> expected = [];
        byte[] id = new byte[sizeof(ulong)];
        generator.Begin(index: 70_000);
        while (generator.TryNext(random.Next(2) == 0 ? 1 : random.Next(1, 700), out SlotBatch slots))
        {
            foreach (RecoveredPacket each in told.AddSlots(slots).Events.Recovered)
                expected.Add(each.User, (options.IsFrame ? anonymous.NextSlot + slots.SlotCount - 1 : each.Slot, each));
            foreach (RecoveredPacket each in anonymous.AddSlots(slots.EquationOffsets, slots.Payloads).Recovered)
            {
                each.Packet[Tag.Bytes..Math.Min(bytes, Tag.Bytes + id.Length)].CopyTo(id);
                Assert.True(expected.Remove(BinaryPrimitives.ReadUInt64LittleEndian(id), out var twin));
                Assert.True(twin.Slot == each.Slot && twin.Packet.Packet.SequenceEqual(each.Packet));
            }

            Assert.Empty(expected);
        }

        Assert.InRange(anonymous.RecoveredCount, 50, generator.UserCount);
        return anonymous.RecoveredCount;
    }

    /// <summary>Counters sent in slots of at most six users, and a radio that sometimes mishears them.</summary>
    private sealed class Air
    {
        private readonly Random _random;
        private readonly List<byte[]> _sent = [];
        private readonly Dictionary<long, List<byte[]>> _slots = [];
        private readonly Dictionary<long, int> _faults = [];

        public Air(Random random, int bytes, AnonymousOptions options, int slots)
        {
            (_random, Bytes, End) = (random, bytes, options.FirstSlot + slots);
            for (int user = 0; user < 1.5 * slots; user++)
            {
                byte[] packet = new byte[bytes];
                int[] drawn = new int[random.Next(1, 4)];
                long arrival = options.IsFrame ? 0 : Math.Max(options.FirstSlot + random.Next(-5, slots), 0);
                BinaryPrimitives.WriteInt16LittleEndian(packet.AsSpan(Tag.Bytes), (short)user);
                Tag.Seal(packet.AsSpan(Tag.Bytes), drawn.Length, options.IsFrame ? 9 : arrival, options.Positions, packet, drawn);
                _sent.Add(packet);
                foreach (int position in drawn.Where(position => At(arrival + position).Count < 6))
                    At(arrival + position).Add(packet);
            }
        }

        public int Bytes { get; }

        public long End { get; }

        public byte[] Hear(long slot) => [.. Enumerable.Range(0, _random.Next(4)).SelectMany(_ => Payload(slot))];

        private List<byte[]> At(long slot) => _slots.TryGetValue(slot, out var users) ? users : _slots[slot] = [];

        private byte[] Payload(long slot)
        {
            byte[] payload = new byte[Bytes];
            int fault = _faults.GetValueOrDefault(slot) < 2 ? _random.Next(25) : int.MaxValue;
            _faults[slot] = _faults.GetValueOrDefault(slot) + (fault < 3 ? 1 : 0);
            IEnumerable<byte[]> users = At(slot).Where(_ => _random.Next(2) == 0);
            foreach (byte[] packet in fault == 0 ? users.Append(_sent[_random.Next(_sent.Count)]) : users)
                new RowOperations(GaloisField.Binary).Add(payload, packet);
            if (fault == 1)
                payload[_random.Next(Bytes)] ^= (byte)(1 << _random.Next(8));
            if (fault == 2)
                _random.NextBytes(payload);
            return payload;
        }
    }
}
