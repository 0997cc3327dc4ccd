using System.Security.Cryptography;
using System.Text;
using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Model.Tests;

public class FrameGeneratorTests
{
    private static readonly DegreeDistribution Standard = DegreeDistribution.Parse("0.2362x^2+0.7417x^3+0.0221x^10");

    public static TheoryData<string, long> Layers => new()
    {
        { "pnc:10", 2 }, { "pnc:20", 2 }, { "pnc:3", 5 }, { "xor", 2 }, { "xor:2", 2 }, { "xor", 8 }, { "mud:1", 2 },
        { "mud:4", 2 },
        { "mds:2", 256 }, { "mds:3:9", 251 }, { "mds:2", 1L << 32 }, { "random:2", 2 }, { "random:3:6", 65536 },
        { "capture:20:3", 2 }, { "capture:15:-3", 65536 }, { "cf:20:3", 241 },
    };

    // Saved results name their frames by seed and index, so these may change only with the version of the result file.
    [Theory]
    [InlineData("pnc:10", 2, Arrivals.Fixed, "b88ef240ef19545e")]
    [InlineData("xor", 2, Arrivals.Poisson, "654bc5144ec9baf4")]
    [InlineData("mud:3", 8, Arrivals.Fixed, "aa5a469c31d521d1")]
    [InlineData("mds:2", 256, Arrivals.Fixed, "3521719a26cc248f")]
    [InlineData("random:2", 251, Arrivals.Fixed, "bb9df0e46db78759")]
    public void A_seed_gives_the_same_frame_everywhere(string layer, long order, Arrivals arrivals, string digest)
    {
        using Frame frame = Generator(layer, order, 500, 1.65, arrivals).Generate(3, 12);
        Assert.Equal(digest, Convert.ToHexStringLower(SHA256.HashData(Encoding.ASCII.GetBytes(Show(frame, 12))))[..16]);
    }

    [Theory]
    [MemberData(nameof(Layers))]
    public void A_frame_depends_on_neither_the_packet_length_nor_earlier_frames(string layer, long order)
    {
        foreach (double load in new[] { 0.3, 1.5, 5 })
        {
            FrameGenerator generator = Generator(layer, order, 300, load, Arrivals.Poisson);
            using Frame reused = generator.Generate(8, 4);
            using Frame fresh = Generator(layer, order, 300, load, Arrivals.Poisson).Generate(7, 20);
            Assert.NotEqual(Show(fresh, 0), Show(reused, 0));
            generator.Fill(reused, 7, 0);
            Assert.Equal(Show(fresh, 0), Show(reused, 0));
            Assert.Equal((fresh.SlotCount, fresh.EquationCount), (reused.SlotCount, reused.EquationCount));
        }
    }

    [Theory]
    [MemberData(nameof(Layers))]
    public void Decoding_gives_back_the_packets_that_were_sent(string layer, long order)
    {
        FrameGenerator generator = Generator(layer, order, 100, 0.15);
        using Frame frame = generator.Generate(2, 20);
        using var decoder = new FrameDecoder(new() { Kind = DecoderKind.Reference });
        DecodeResult result = decoder.Decode(frame);

        Assert.InRange(result.RecoveredCount, 80, 100);
        HashSet<string> distinct = [];
        byte[] sent = new byte[20];
        foreach (int user in Enumerable.Range(0, 100).Where(result.IsRecovered))
        {
            generator.GetPacket(2, user, sent);
            Assert.Equal(sent, result.GetPacket(user));
            Assert.True(distinct.Add(Convert.ToHexString(sent)));
        }
    }

    // Long packets, so that Fill takes many batches.
    [Theory]
    [MemberData(nameof(Layers))]
    public void Plain_arrays_hold_the_same_frame(string layer, long order)
    {
        const int PacketBytes = 2048;
        FrameGenerator generator = Generator(layer, order, 200, 1.5, Arrivals.Poisson);
        using Frame filled = generator.Generate(5, PacketBytes);
        SlotBatch slots = generator.GenerateSlots(5, out int userCount);
        byte[,] payloads = new byte[slots.EquationOffsets[^1], PacketBytes];
        generator.GetPayloads(5, slots, payloads);
        using var added = new Frame(filled.Field, PacketBytes, userCount);
        added.AddSlots(slots with { Payloads = payloads });
        Assert.Equal(Show(filled, PacketBytes), Show(added, PacketBytes));
        Assert.Throws<ArgumentException>(() => generator.GetPayloads(5, generator.GenerateSlots(5, out _), new byte[1, 4]));
    }

    [Fact]
    public void Degrees_follow_the_distribution_and_slots_are_distinct_and_uniform()
    {
        const int Users = 6000;
        var generator =
            new FrameGenerator(new(PhysicalLayer.Parse("xor"), DegreeDistribution.Parse("0.2x+0.7x^3+0.1x^6"), Users, 6));
        using Frame frame = generator.Generate(0, 0);
        int[] slotsOf = new int[Users];
        foreach (Slot slot in frame)
        {
            for (int position = 0; position < slot.Degree; position++)
                slotsOf[slot.GetUser(position)] += 1 << slot.Index;
        }

        Assert.Equal(
            generator.DegreeClasses.ToArray().Select(i => generator.Traffic.Degrees.Degrees[i]), slotsOf.Select(int.PopCount));
        foreach (var (degree, subsets) in new[] { (1, 6), (3, 20), (6, 1) })
        {
            int[] chosen = [.. slotsOf.Where(slots => int.PopCount(slots) == degree)];
            Statistics.AssertShare(generator.Traffic.Degrees[degree], chosen.Length, Users);
            Statistics.AssertUniform(chosen.CountBy(slots => slots).Select(entry => entry.Value), subsets);
        }
    }

    // The last case is as full as the rows are used for, so some of its frames overflow them.
    [Theory]
    [InlineData(3, 10, 0)]
    [InlineData(200, 143, 0)]
    [InlineData(1750, 1024, 1)]
    public void Copies_go_where_drawing_them_one_by_one_puts_them(int users, int slots, int leastOverflows)
    {
        var assignment = new SlotAssignment(new(PhysicalLayer.Parse("xor"), Standard, users, slots));
        var degrees = new DiscreteSampler(Standard.Degrees.Select(degree => (degree, Standard[degree])));
        int overflows = 0;
        for (int index = 0; index < 150; index++)
        {
            RandomStream literal = new(1, index, 0), fast = literal;
            List<int>[] expected = [.. Enumerable.Range(0, slots).Select(_ => new List<int>())];
            foreach (var (user, degree) in Enumerable.Range(0, users).Select(_ => degrees.Draw(ref literal)).ToArray().Index())
            {
                for (int copies = 0; copies < degree;)
                {
                    List<int> slot = expected[literal.Below((uint)slots)];
                    if (slot.Contains(user))
                        continue;
                    slot.Add(user);
                    copies++;
                }
            }

            assignment.Draw(ref fast, firstUser: 0);
            int[] offsets = [.. assignment.UserOffsets];
            Assert.Equal(expected.Select(slot => slot.Count), offsets.Zip(offsets[1..], (start, end) => end - start));
            Assert.Equal(expected.SelectMany(slot => slot), assignment.Users[..offsets[^1]].ToArray());
            Assert.Equal(literal.Next(), fast.Next());
            overflows += expected.Any(slot => slot.Count >= SlotRows.RowLength) ? 1 : 0;
        }
        Assert.InRange(overflows, leastOverflows, 20);
    }

    [Fact]
    public void A_slot_of_more_than_N_users_is_reported_with_no_equations()
    {
        using Frame frame = Generator("mud:3", 2, 1000, 1).Generate(0, 0);
        Assert.Equal(1000, frame.SlotCount);
        foreach (Slot slot in frame)
            Assert.Equal(slot.Degree <= 3 ? slot.Degree : 0, slot.EquationCount);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(30)]
    [InlineData(100_000_000)]
    public void Poisson_arrivals_have_their_mean_as_variance(int mean)
    {
        const int Draws = 100_000;
        var sampler = DiscreteSampler.Poisson(mean);
        var random = new RandomStream(1, 0, 0);
        double[] offsets = [.. Enumerable.Range(0, Draws).Select(_ => (sampler.Draw(ref random) - mean) / Math.Sqrt(mean))];
        Assert.Equal(0, offsets.Average(), 5 / Math.Sqrt(Draws));
        Assert.Equal(1, offsets.Average(offset => offset * offset), 5 * Math.Sqrt(3.0 / Draws));
    }

    [Fact]
    public void A_slot_too_wide_for_an_mds_field_is_an_error_that_names_a_field()
    {
        var error = Assert.Throws<TrafficException>(() => Generator("mds:2", 16, 1000, 10).Generate(0, 0));
        Assert.Contains("use GF(256)", error.Message);
    }

    [Theory]
    [InlineData("pnc:10", 2, 0)]
    [InlineData("pnc:10", 2, 59)]
    [InlineData("mds:2", 256, 64)]
    [InlineData("random:3", 3, 10)]
    public void Filling_a_frame_allocates_nothing_once_warm(string layer, long order, int packetBytes)
    {
        FrameGenerator generator = Generator(layer, order, 200, 1.4, Arrivals.Poisson);
        using Frame frame = generator.Generate(0, packetBytes);
        generator.Fill(frame, 1, packetBytes);

        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int index = 2; index < 200; index++)
            generator.Fill(frame, index, packetBytes);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private static FrameGenerator Generator(
        string layer, long order, int users, double load, Arrivals arrivals = Arrivals.Fixed) =>
        new(Traffic.FromUsers(PhysicalLayer.Parse(layer, GaloisField.Create(order)), Standard, users, load, arrivals), seed: 42);

    private static string Show(Frame frame, int payloadBytes)
    {
        List<string> lines = [$"{frame.UserCount}"];
        byte[] payload = new byte[frame.PacketBytes];
        foreach (Slot slot in frame)
        {
            var positions = Enumerable.Range(0, slot.Degree);
            lines.Add(string.Join(',', positions.Select(slot.GetUser)));
            foreach (int equation in Enumerable.Range(0, slot.EquationCount))
            {
                slot.CopyPayload(equation, payload);
                string coefficients = string.Join(',', positions.Select(position => slot.GetCoefficient(equation, position)));
                lines.Add($"{coefficients}={Convert.ToHexString(payload, 0, payloadBytes)}");
            }
        }
        return string.Join('\n', lines);
    }
}
