using Ncsa.Kernels;

namespace Ncsa.Decode.Tests;

/// <summary>
/// Each test reuses its frame and decoders over all shapes, so every frame meets buffers that earlier ones left dirty.
/// </summary>
public sealed class EquivalenceTests
{
    private static readonly Lazy<(SentFrame Sent, int? Cap, int[] Users, int Iterations)[]> References = new(() =>
    [
        .. Enumerable.Range(0, 600).Select(seed =>
        {
            SentFrame sent = RandomFrames.Unruly(seed);
            int? cap = seed % 5 == 0 ? seed / 5 % 4 : null;
            using Frame frame = sent.ToFrame();

            // Packets are checked against those sent, so the slow payload work of the reference is needed only now and then.
            if (seed % 7 != 0)
            {
                frame.Reset(sent.Field, packetBytes: 0, sent.Packets.Length);
                sent.Slots.ForEach(slot => frame.AddSlot(slot.Users, slot.Coefficients, []));
            }

            using var decoder = new FrameDecoder(new DecoderOptions { Kind = DecoderKind.Reference, MaxIterations = cap });
            DecodeResult result = decoder.Decode(frame);
            int[] users =
                seed % 7 == 0 ? sent.Check(result) : [.. Enumerable.Range(0, frame.UserCount).Where(result.IsRecovered)];
            return (sent, cap, users, result.Iterations);
        }),
    ]);

    [Theory]
    [MemberData(nameof(RandomFrames.Kernels), MemberType = typeof(RandomFrames))]
    public void Batched_equals_the_reference(string kernel) =>
        AssertBatchedEqualsReference(new() { Kernel = Kernel.Get(kernel) });

    [Fact]
    public void Batched_equals_the_reference_on_sixteen_lanes_even_without_AVX512() =>
        AssertBatchedEqualsReference(new() { Lanes = new(16) });

    private static void AssertBatchedEqualsReference(DecoderOptions options)
    {
        using var frame = new Frame(GaloisField.Binary, 0);
        foreach (var group in References.Value.GroupBy(reference => reference.Cap))
        {
            using var decoder = new FrameDecoder(options with { MaxIterations = group.Key });
            foreach ((SentFrame sent, _, int[] users, int iterations) in group)
            {
                DecodeResult result = decoder.Decode(sent.Fill(frame));
                Assert.Equal(users, sent.Check(result));
                Assert.Equal(iterations, result.Iterations);
            }
        }
    }

    [Theory]
    [MemberData(nameof(RandomFrames.Kernels), MemberType = typeof(RandomFrames))]
    public void Peeling_is_within_batched_is_within_inactivation_which_equals_Gaussian(string kernel)
    {
        DecoderKind[] kinds = [DecoderKind.Peeling, DecoderKind.Batched, DecoderKind.Inactivation, DecoderKind.Gaussian];
        FrameDecoder[] decoders =
            [.. kinds.Select(kind => new FrameDecoder(new DecoderOptions { Kind = kind, Kernel = Kernel.Get(kernel) }))];
        using var frame = new Frame(GaloisField.Binary, 0);
        int batchedGains = 0, inactivationGains = 0;
        foreach (SentFrame sent in References.Value.Select(reference => reference.Sent))
        {
            int[][] users = [.. decoders.Select(decoder => sent.Check(decoder.Decode(sent.Fill(frame))))];
            Assert.Empty(users[0].Except(users[1]));
            Assert.Empty(users[1].Except(users[2]));
            Assert.Equal(users[3], users[2]);
            batchedGains += users[1].Length > users[0].Length ? 1 : 0;
            inactivationGains += users[2].Length > users[1].Length ? 1 : 0;
        }

        Assert.InRange(batchedGains, 30, 570);
        Assert.InRange(inactivationGains, 30, 570);
        Array.ForEach(decoders, decoder => decoder.Dispose());
    }

    [Fact]
    public void Peeling_equals_batched_on_the_same_equations_in_slots_of_their_own()
    {
        foreach (SentFrame sent in References.Value.Select(reference => reference.Sent))
        {
            using var apart = new Frame(sent.Field, packetBytes: 0, sent.Packets.Length);
            foreach (SentSlot slot in sent.Slots.Where(slot => slot.Users.Length > 0))
            {
                foreach (uint[] equation in slot.Coefficients.Chunk(slot.Users.Length))
                    apart.AddSlot(slot.Users, equation, []);
            }

            using var reference = new FrameDecoder(new DecoderOptions { Kind = DecoderKind.Reference });
            Assert.Equal(Enumerable.Range(0, apart.UserCount).Where(
                reference.Decode(apart).IsRecovered), sent.Decode(DecoderKind.Peeling));
        }
    }

    [Theory]
    [InlineData("pnc:10", RandomFrames.StandardDegrees, 2, 1.8)]
    [InlineData("xor", "x^3", 2, 0.9)]
    [InlineData("xor", "x^12", 2, 0.99)]
    [InlineData("mud:3", "x^2", 2, 1.6)]
    [InlineData("mds:2", "x^3", 256, 1.8)]
    [InlineData("mds:3", "x^2", 251, 2.7)]
    [InlineData("random:2", "x^3", 3, 1.7)]
    [InlineData("random:4", "x^5", 2, 3.7)]
    [InlineData("random:2", "x^3", 1L << 32, 1.8)]
    public void The_order_of_decoders_holds_on_light_critical_and_overloaded_traffic(
        string phy, string degrees, long field, double critical)
    {
        foreach (double share in (double[])[0.6, 0.9, 1, 1.05, 1.6])
        {
            using Frame structure =
                RandomFrames.Generator(field > 256 ? 300 : 600, critical * share, phy, degrees, field).Generate(0, 0);
            SentFrame sent =
                new SentFrame(structure.Field, packetBytes: 12, structure.UserCount, new Random(1)).AddSlotsOf(structure);
            int[] batched = sent.Decode(DecoderKind.Batched), gaussian = sent.Decode(DecoderKind.Gaussian);
            Assert.Empty(sent.Decode(DecoderKind.Peeling).Except(batched));
            Assert.Empty(batched.Except(gaussian));
            Assert.Equal(gaussian, sent.Decode(DecoderKind.Inactivation));
        }
    }

    [Theory]
    [Trait("Size", "Large")]
    [InlineData("pnc:10", RandomFrames.StandardDegrees, 2, 1.65)]
    [InlineData("mds:2", "x^3", 256, 1.5)]
    [InlineData("mds:3", "x^2", 256, 2.4)]
    public void Batched_equals_the_reference_through_both_sweeps_and_followed_edges(
        string phy, string degrees, long field, double load)
    {
        using Frame frame = RandomFrames.Generator(10_000, load, phy, degrees, field).Generate(0, 0);
        using var reference = new FrameDecoder(new DecoderOptions { Kind = DecoderKind.Reference });
        using var batched = new FrameDecoder();
        DecodeResult expected = reference.Decode(frame), actual = batched.Decode(frame);
        Assert.Equal(expected.Iterations, actual.Iterations);
        Assert.All(
            Enumerable.Range(0, frame.UserCount), user => Assert.Equal(expected.IsRecovered(user), actual.IsRecovered(user)));
    }

    // Threads sort the edges. Their chunks and ranges cut through wide slots here, and one range holds most of the users' edges.
    [Theory]
    [Trait("Size", "Large")]
    [MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Sorted_edges_give_the_same_plan_as_unsorted_ones(int lanes)
    {
        var random = new Random(1);
        using var frame = new Frame(GaloisField.Binary, packetBytes: 1, userCount: 50_000);
        for (int slot = 0; slot < 40_000; slot++)
        {
            int degree = random.Next(random.Next(20) == 0 ? 40 : 5), equations = degree == 0 ? 0 : random.Next(3);
            int[] users = [.. Enumerable.Range(0, degree).Select(i => (40 * random.Next(random.Next(9) == 0 ? 1250 : 400)) + i)];
            uint[] coefficients = random.GetItems<uint>([0, 1, 1], degree * equations);
            frame.AddSlot(users, coefficients, random.GetItems<byte>([1, 2, 4, 8], equations));
        }

        using FrameDecoder plain = new(), sorting = new(new DecoderOptions { Lanes = new(lanes), Threads = 3, Eagerness = 8 });
        byte[] expected = new byte[frame.UserCount], actual = new byte[frame.UserCount];
        Assert.InRange(plain.Decode(frame, expected).RecoveredCount, 1000, frame.UserCount);
        Assert.Equal(plain.Decode(frame).RowOperations, sorting.Decode(frame, actual).RowOperations);
        Assert.Equal(expected, actual);
    }

    [Theory]
    [Trait("Size", "Large")]
    [InlineData(2, 8192, 1)]
    [InlineData(2, 4096, 70)]
    [InlineData(256, 4096, 3)]
    [InlineData(7, 3, 8192)]
    public void A_slot_at_the_limits_gives_its_last_users_when_the_others_are_known(long order, int degree, int equations)
    {
        var random = new Random(degree);
        var sent = new SentFrame(GaloisField.Create(order), packetBytes: 8, degree, random);
        int last = Math.Min(degree, equations);
        uint Coefficient(int equation, int user) =>
            user < last && user >= equation % last ? (user == equation % last ? 1u : 0) : (uint)random.NextInt64(order);
        int[] users = [.. Enumerable.Range(0, degree)];
        sent.Add(users, [.. Enumerable.Range(0, equations).Select(i => users.Select(user => Coefficient(i, user)).ToArray())]);

        // A chain makes the others known one iteration at a time.
        for (int user = last; user < degree; user++)
            sent.Add(user == last ? [user] : [user - 1, user], user == last ? [1] : [1, 1]);

        Assert.Equal(users, sent.Decode(DecoderKind.Batched));
        Assert.Equal(users, sent.Decode(DecoderKind.Peeling));
    }
}
