using System.Security.Cryptography;
using System.Text;
using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Model.Tests;

public class RunGeneratorTests
{
    // Saved results name their runs by seed and index, so these may change only with the version of the result file.
    [Theory]
    [InlineData("pnc:10", FirstCopy.Random, "ec91fc5422c98c07")]
    [InlineData("mds:2", FirstCopy.Now, "0d7e974638c2419d")]
    public void A_seed_gives_the_same_run_everywhere(string layer, FirstCopy firstCopy, string digest)
    {
        string run = Show(Generator(PhysicalLayer.Parse(layer), 1.65, 300, 40, firstCopy), index: 3, packetBytes: 12, 100);
        Assert.Equal(digest, Convert.ToHexStringLower(SHA256.HashData(Encoding.ASCII.GetBytes(run)))[..16]);
    }

    [Theory]
    [MemberData(nameof(FrameGeneratorTests.Layers), MemberType = typeof(FrameGeneratorTests))]
    public void A_run_depends_on_neither_batches_nor_packet_length_nor_earlier_runs(string layer, long order)
    {
        RunGenerator generator = Generator(PhysicalLayer.Parse(layer, GaloisField.Create(order)).WithoutRetries(), 1.5, 60, 12);
        string expected = Show(generator, index: 7, packetBytes: 4, maxSlots: 1);
        Assert.NotEqual(expected, Show(generator, index: 8, packetBytes: 4, maxSlots: 1));
        generator.Begin(9, 0);
        Assert.True(generator.TryNext(20, out _));
        Assert.Equal(expected, Show(generator, index: 7, packetBytes: 64, maxSlots: 13));
        Assert.Equal(expected, Show(generator, index: 7, packetBytes: 1 << 15, maxSlots: int.MaxValue));
    }

    [Theory]
    [MemberData(nameof(FrameGeneratorTests.Layers), MemberType = typeof(FrameGeneratorTests))]
    public void Decoding_gives_back_the_packets_that_were_sent(string layer, long order)
    {
        RunGenerator generator =
            Generator(PhysicalLayer.Parse(layer, GaloisField.Create(order)).WithoutRetries(), 0.15, 1000, 30);
        using var frame = new Frame(GaloisField.Create(order), 64);
        generator.Begin(2, 64);
        while (generator.TryNext(100, out SlotBatch slots))
            frame.AddSlots(slots);
        Assert.Equal((1029, generator.UserCount), (frame.SlotCount, frame.UserCount));

        using var decoder = new FrameDecoder();
        DecodeResult result = decoder.Decode(frame);
        Assert.InRange(result.RecoveredCount, 0.8 * frame.UserCount, frame.UserCount);
        byte[] sent = new byte[64];
        foreach (int user in Enumerable.Range(0, frame.UserCount).Where(result.IsRecovered))
        {
            generator.GetPacket(2, (long)frame.GetUserId(user), sent);
            Assert.Equal(sent, result.GetPacket(user));
        }
    }

    [Theory]
    [InlineData(FirstCopy.Random, 6, 20)]
    [InlineData(FirstCopy.Now, 1, 10)]
    public void Arrivals_are_Poisson_and_copies_are_uniform_in_the_span(FirstCopy firstCopy, int singles, int triples)
    {
        const int Slots = 4000, Span = 6;
        const double Load = 2.5;
        var degrees = DegreeDistribution.Parse("0.2x+0.7x^3+0.1x^6");
        var generator = new RunGenerator(new(PhysicalLayer.Parse("xor"), degrees, Load, Slots, Span, firstCopy));
        List<Arrival> arrivals = [];
        List<int> copies = [];
        generator.Begin(0, 0);
        for (int slot = 0; generator.TryNext(1, out SlotBatch batch); slot++)
        {
            arrivals.AddRange(generator.Arrivals);
            copies.AddRange(new int[generator.Arrivals.Length]);
            foreach (int user in batch.Ids.ToArray().Select(id => (int)id))
            {
                Assert.InRange(slot - arrivals[user].Slot, 0, Span - 1);
                copies[user] += 1 << (int)(slot - arrivals[user].Slot);
            }
        }

        Assert.Equal(arrivals.Select(arrival => degrees.Degrees[arrival.DegreeClass]), copies.Select(int.PopCount));
        Assert.InRange(arrivals[^1].Slot, Slots - 8, Slots - 1);
        Assert.True(firstCopy == FirstCopy.Random || copies.All(int.IsOddInteger));
        foreach (var (degree, subsets) in new[] { (1, singles), (3, triples), (6, 1) })
        {
            int[] chosen = [.. copies.Where(slots => int.PopCount(slots) == degree)];
            Statistics.AssertShare(degrees[degree], chosen.Length, copies.Count);
            Statistics.AssertUniform(chosen.CountBy(slots => slots).Select(entry => entry.Value), subsets);
        }

        double probability = Math.Exp(-Load);
        int[] counts = [.. arrivals.CountBy(arrival => arrival.Slot).Select(entry => entry.Value)];
        for (int count = 1; count < 7; count++)
            Statistics.AssertShare(probability *= Load / count, counts.Count(each => each == count), Slots);
    }

    [Fact]
    public void Batches_that_would_lack_their_retries_are_refused()
    {
        RunGenerator generator = Generator(PhysicalLayer.Parse("cf:20:3"), 1.5, 60, 12);
        generator.Begin(0, packetBytes: 0);
        Assert.Contains("cf:20:3", Assert.Throws<TrafficException>(() => generator.TryNext(10, out _)).Message);
    }

    [Fact]
    public void A_run_can_end_after_so_many_users_and_none_starts_unasked()
    {
        RunGenerator generator = Generator(PhysicalLayer.Parse("xor"), 3, AsynchronousTraffic.MaxSlots, 20);
        Assert.False(generator.TryNext(1, out _));
        generator.Begin(0, 0, maxUsers: 1000);
        Assert.True(generator.TryNext(int.MaxValue, out SlotBatch slots));
        Assert.Equal(Enumerable.Range(0, 1000), slots.Ids.ToArray().Select(id => (int)id).Distinct().Order());
        Assert.Equal(generator.Arrivals[^1].Slot + 20, slots.SlotCount);
        Assert.False(generator.TryNext(1, out _));
    }

    [Fact]
    public void A_run_of_any_length_allocates_nothing_once_warm()
    {
        RunGenerator generator = Generator(PhysicalLayer.Parse("pnc:10"), 1.7, AsynchronousTraffic.MaxSlots, 200);
        generator.Begin(0, 8);
        long before = 0;
        for (int batch = 0; batch < 200; batch++)
        {
            before = batch == 100 ? GC.GetAllocatedBytesForCurrentThread() : before;
            generator.TryNext(1024, out _);
        }
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.Equal(1.7, generator.UserCount / (200 * 1024.0), 0.02);
    }

    [Theory]
    [InlineData(-0.1, 10, 10, "load must be positive")]
    [InlineData(double.NaN, 10, 10, "load must be positive")]
    [InlineData(1, 0, 10, "slots of a run, not 0")]
    [InlineData(1, 10, 0, "A span can have from 1")]
    [InlineData(1, 10, 9, "cannot send 10 copies within a span of 9")]
    [InlineData(1e4, 10, 10, "average slot")]
    [InlineData(100, 10, 1_000_000, "A span would hold")]
    public void Impossible_traffic_is_refused(double load, long slots, int span, string reason) => Assert.Contains(
        reason, Assert.Throws<TrafficException>(() => Generator(PhysicalLayer.Parse("xor"), load, slots, span)).Message);

    private static RunGenerator Generator(PhysicalLayer layer, double load, long slots, int span, FirstCopy first = default) =>
        new(new(layer, DegreeDistribution.Parse("0.2362x^2+0.7417x^3+0.0221x^10"), load, slots, span, first), seed: 42);

    // With the first four bytes of each payload.
    private static string Show(RunGenerator generator, long index, int packetBytes, int maxSlots)
    {
        List<string> users = [], coefficients = [], payloads = [], sizes = [];
        generator.Begin(index, packetBytes);
        while (generator.TryNext(maxSlots, out SlotBatch slots))
        {
            Assert.InRange(slots.SlotCount, 1, maxSlots);
            users.AddRange(slots.Ids.ToArray().Select(id => $"{id}"));
            coefficients.AddRange(slots.Coefficients.ToArray().Select(coefficient => $"{coefficient}"));
            coefficients.AddRange(slots.WideCoefficients.ToArray().Select(coefficient => $"{coefficient}"));
            for (int row = 0; row < slots.Payloads.Height; row++)
                payloads.Add(Convert.ToHexString(slots.Payloads.GetRowSpan(row)[..4]));
            for (int slot = 0; slot < slots.SlotCount; slot++)
                sizes.Add($"{slots.UserOffsets[slot + 1] - slots.UserOffsets[slot]}");
        }
        return string.Join('\n', new[] { users, coefficients, payloads, sizes }.Select(list => string.Join(',', list)));
    }
}
