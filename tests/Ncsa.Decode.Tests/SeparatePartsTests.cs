using Ncsa.Decode.Tests.Repair;
using Ncsa.Kernels;

namespace Ncsa.Decode.Tests;

/// <summary>Inactivation spends its budget on each part of a stalled frame alone, and only where there are checks.</summary>
public sealed class SeparatePartsTests
{
    private static readonly DecoderOptions Inactivation = new() { Kind = DecoderKind.Inactivation };

    [Theory]
    [InlineData(new int[0])]
    [InlineData(new[] { 0 })]
    [InlineData(new[] { 0, 1 })]
    public void A_triple_decodes_beside_more_collisions_than_the_budget_has_users(int[] shared)
    {
        const int Collisions = 33_000;
        var sent = new SentFrame(GaloisField.Binary, packetBytes: 2, 3 + (2 * Collisions), new Random(1));
        for (int user = 3; user < sent.Packets.Length; user += 2)
            AddSum(sent, [.. shared, user, user + 1]);
        AddTriple(sent, 0);

        using Frame frame = sent.ToFrame();
        using var decoder = new FrameDecoder(Inactivation);
        DecodeResult result = decoder.Decode(frame);
        Assert.Equal([0, 1, 2], sent.Check(result));
        Assert.Equal((StopReason.Finished, 1), (result.StopReason, result.InactivatedCount));
    }

    [Fact]
    [Trait("Size", "Large")]
    public void A_hundred_thousand_triples_all_decode_in_linear_memory()
    {
        const int Users = 300_000;
        var sent = new SentFrame(GaloisField.Binary, packetBytes: 2, Users, new Random(1));
        for (int user = 0; user < Users; user += 3)
            AddTriple(sent, user);
        using Frame frame = sent.ToFrame();
        using var decoder = new FrameDecoder(Inactivation);
        Assert.Equal(Users, sent.Check(decoder.Decode(frame)).Length);
        Assert.InRange(decoder.WorkingBytes, 0, 300L * Users);
    }

    [Theory]
    [InlineData(5, long.MaxValue, false)]
    [InlineData(int.MaxValue, 600_000, false)]
    [InlineData(5, long.MaxValue, true)]
    public void A_part_over_budget_costs_the_others_nothing(int maxInactivated, long maxDenseBytes, bool repairs)
    {
        const int Users = 30_000;
        using Frame structure = RandomFrames.Generator(Users, 1.85).Generate(0, packetBytes: 0);
        SentFrame sent = new SentFrame(structure.Field, packetBytes: 4, Users + 3, new Random(1)).AddSlotsOf(structure);
        AddTriple(sent, Users);
        using Frame frame = sent.ToFrame();
        using var decoder = new FrameDecoder(
            Inactivation with { MaxInactivated = maxInactivated, MaxDenseBytes = maxDenseBytes, Repair = repairs });
        DecodeResult result = decoder.Decode(frame);
        Assert.Equal(StopReason.InactivationLimit, result.StopReason);
        Assert.Empty(sent.Decode(DecoderKind.Batched).Concat([Users, Users + 1, Users + 2]).Except(sent.Check(result)));
        Assert.True(!repairs || (result.EquationsAgree && result.Suspects.IsEmpty));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(256)]
    public void Many_small_parts_give_what_Gaussian_elimination_does_and_are_repaired_alike(long order)
    {
        const int Parts = 60, Size = 8;
        var random = new Random(1);
        var sent = new SentFrame(GaloisField.Create(order), packetBytes: 16, Parts * Size, random);
        for (int slot = 0; slot < Parts * Size; slot++)
        {
            int[] users = [.. Enumerable.Range(random.Next(Parts) * Size, Size)];
            random.Shuffle(users);
            AddSum(sent, users[..random.Next(2, 5)]);
        }

        using Frame frame = sent.ToFrame();
        using var decoder = new FrameDecoder(Inactivation with { MaxInactivated = Size });
        int[] expected = sent.Decode(DecoderKind.Gaussian);
        Assert.InRange(expected.Length, 40, 440);
        Assert.Equal(expected, sent.Check(decoder.Decode(frame)));

        // With its whole budget, a decoder does not split so small a system.
        sent.Garble(10, random);
        sent.Fill(frame);
        using FrameDecoder apart = new(decoder.Options with { Repair = true }), whole = new(Inactivation with { Repair = true });
        DecodeResult split = apart.Decode(frame), unsplit = whole.Decode(frame);
        Assert.InRange(split.InactivatedCount, Size + 1, unsplit.InactivatedCount - 1);
        Assert.NotEmpty(split.Suspects.ToArray());
        Assert.Equal(unsplit.Suspects, split.Suspects);
        Assert.Equal(unsplit.Confirmed(), split.Confirmed());
    }

    // The first checks are all alike, so a sample of them falls short of the rank.
    [Theory]
    [InlineData(2, 3)]
    [InlineData(2, 300)]
    [InlineData(5, 3)]
    [InlineData(256, 300)]
    public void Checks_that_come_after_many_redundant_ones_still_count(long order, int packetBytes)
    {
        int gains = 0;
        for (int seed = 0; seed < 30; seed++)
        {
            var random = new Random(seed);
            var sent = new SentFrame(GaloisField.Create(order), packetBytes, userCount: 10, random);
            int[] users = [.. Enumerable.Range(0, 10)];
            for (int equation = 0; equation < 11; equation++)
            {
                uint[] coefficients = random.GetItems<uint>([0, 1], users.Length);
                for (int copy = 0; copy < 40; copy++)
                    sent.Add(users, coefficients);
            }

            int[] expected = sent.Decode(DecoderKind.Gaussian);
            Assert.Equal(expected, sent.Decode(DecoderKind.Inactivation));
            gains += expected.Length - sent.Decode(DecoderKind.Batched).Length;
        }

        Assert.InRange(gains, 100, 300);
    }

    [Theory]
    [InlineData("pnc:10", RandomFrames.StandardDegrees, 2, 40_000, 1.87, 8)]
    [InlineData("mds:2", "x^3", 256, 3000, 1.9, 260)]
    public void Threads_change_neither_packets_nor_counts(
        string phy, string degrees, long field, int users, double load, int packetBytes)
    {
        using Frame frame = RandomFrames.Generator(users, load, phy, degrees, field).Generate(0, packetBytes);
        using FrameDecoder alone = new(Inactivation), team = new(Inactivation with { Threads = 3, Eagerness = 64 });
        DecodeResult expected = alone.Decode(frame), actual = team.Decode(frame);
        Assert.InRange(expected.InactivatedCount, field == 2 ? 1025 : 129, users);
        Assert.Equal(
            (expected.RecoveredCount, expected.InactivatedCount, expected.RowOperations),
            (actual.RecoveredCount, actual.InactivatedCount, actual.RowOperations));
        Assert.Equal(expected.Packets.ToArray(), actual.Packets.ToArray());
    }

    private static void AddSum(SentFrame sent, int[] users) => sent.Add(users, [.. users.Select(_ => 1u)]);

    private static void AddTriple(SentFrame sent, int first)
    {
        AddSum(sent, [first, first + 1]);
        AddSum(sent, [first + 1, first + 2]);
        AddSum(sent, [first, first + 1, first + 2]);
    }
}
