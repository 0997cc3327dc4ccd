using Ncsa.Decode.Tests.Repair;
using Ncsa.Kernels;

namespace Ncsa.Decode.Tests;

/// <summary>Inactivation solves a large binary part iteratively, and still gives exactly what elimination does.</summary>
public sealed class SubstitutionTests
{
    // Equations of eight users leave about a third of all users inactivated.
    private const int Users = 3600, UsersEach = 8;

    private static readonly DecoderOptions Inactivation = new() { Kind = DecoderKind.Inactivation };

    // Twins are never heard apart, so each pair adds a dimension to the null space. The last block finds up to 64 of those, and
    // random vectors some hundreds. Beyond that, or with too few equations, elimination takes over.
    [Theory]
    [InlineData(4000, 0, 64, true)]
    [InlineData(3600, 0, 1, true)]
    [InlineData(4000, 20, 0, true)]
    [InlineData(4000, 62, 13, true)]
    [InlineData(4000, 200, 261, true)]
    [InlineData(3400, 0, 5, true)]
    [InlineData(4000, 600, 5, false)]
    [InlineData(2900, 0, 5, false)]
    public void It_recovers_the_users_of_Gaussian_elimination(int equations, int twins, int packetBytes, bool substitutes)
    {
        SentFrame sent = Sent(equations, twins, packetBytes);
        using Frame frame = sent.ToFrame();
        using var decoder = new FrameDecoder(Inactivation);
        DecodeResult result = decoder.Decode(frame);
        Assert.Equal((StopReason.Finished, substitutes), (result.StopReason, result.SubstitutedCount > 0));
        Assert.Equal(sent.Decode(DecoderKind.Gaussian), sent.Check(result));
        Assert.True(equations < 4000 || result.RecoveredCount > Users - twins - 10);
    }

    // An equation that comes twice cancels itself in the Gram matrix.
    [Theory]
    [InlineData(150, true)]
    [InlineData(4000, false)]
    public void Repeated_equations_lose_nobody(int repeats, bool substitutes)
    {
        SentFrame sent = Sent(4000, twins: 0, packetBytes: 3);
        int[] expected = sent.Decode(DecoderKind.Gaussian);
        sent.Slots.AddRange(sent.Slots.GetRange(0, repeats));
        using Frame frame = sent.ToFrame();
        using var decoder = new FrameDecoder(Inactivation);
        DecodeResult result = decoder.Decode(frame);
        Assert.Equal(expected, sent.Check(result));
        Assert.True(!substitutes || result.SubstitutedCount > 0);
    }

    [Fact]
    public void Kernels_and_threads_change_neither_packets_nor_counts()
    {
        SentFrame sent = Sent(4000, twins: 70, packetBytes: 70);
        using Frame frame = sent.ToFrame();
        HashSet<(int Recovered, int Substituted, long RowOperations)> counts = [];
        foreach ((int index, Kernel kernel) in Kernel.Usable.Index())
        {
            using var decoder = new FrameDecoder(Inactivation with { Kernel = kernel, Threads = index + 1, Eagerness = 64 });
            DecodeResult result = decoder.Decode(frame);
            counts.Add((sent.Check(result).Length, result.SubstitutedCount, result.RowOperations));
        }

        Assert.InRange(Assert.Single(counts).Substituted, 1000, Users);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(100)]
    public void Repair_traces_wrong_equations_back_through_it(int twins)
    {
        SentFrame sent = Sent(4000, twins, packetBytes: 16);
        SlotEquation[] wrong = sent.Garble(5, new Random(1));
        using Frame frame = sent.ToFrame();
        using var decoder = new FrameDecoder(Inactivation with { Repair = true });
        DecodeResult result = decoder.Decode(frame);
        Assert.NotEqual(0, result.SubstitutedCount);
        Assert.True(result.EquationsAgree);
        Assert.Equal(wrong.OrderBy(at => at.Slot), result.Suspects.ToArray());
        Assert.InRange(sent.Check(result).Length, Users - twins - 10, Users - twins);
    }

    [Fact]
    [Trait("Size", "Large")]
    public void It_finishes_within_a_budget_that_elimination_would_pass()
    {
        using Frame structure = RandomFrames.Generator(100_000, 1.8, "pnc:10", "x^3").Generate(0, packetBytes: 0);
        SentFrame sent = new SentFrame(structure.Field, packetBytes: 2, 100_000, new Random(1)).AddSlotsOf(structure);
        using Frame frame = sent.ToFrame();
        using FrameDecoder enough = new(Inactivation with { MaxDenseBytes = 10 << 20 });
        using FrameDecoder tight = new(Inactivation with { MaxDenseBytes = 5 << 20 });
        DecodeResult result = enough.Decode(frame);
        Assert.Equal(StopReason.Finished, result.StopReason);
        Assert.InRange(sent.Check(result).Length, 99_950, 100_000);
        Assert.InRange(result.InactivatedCount - result.SubstitutedCount, 0, 64);

        DecodeResult refused = tight.Decode(frame);
        Assert.Equal(StopReason.InactivationLimit, refused.StopReason);
        Assert.Equal(sent.Decode(DecoderKind.Batched), sent.Check(refused));
    }

    private static SentFrame Sent(int equations, int twins, int packetBytes)
    {
        var random = new Random(equations + twins);
        var sent = new SentFrame(GaloisField.Binary, packetBytes, Users + twins, random);
        for (int equation = 0; equation < equations; equation++)
        {
            int[] drawn = [.. Enumerable.Range(0, UsersEach).Select(_ => random.Next(Users)).Distinct()];
            int[] users = [.. drawn, .. drawn.Where(user => user < twins).Select(user => Users + user)];
            sent.Add(users, [.. users.Select(_ => 1u)]);
        }

        return sent;
    }
}
