using Ncsa.Kernels;

namespace Ncsa.Decode.Tests;

/// <summary>O(KT), shown by counting work instead of timing it.</summary>
[Trait("Size", "Large")]
public sealed class WorkTests
{
    [Theory]
    [InlineData(1.0)]
    [InlineData(1.65)]
    [InlineData(1.71)]
    public void Work_per_user_is_bounded_on_standard_traffic_of_any_size(double load)
    {
        using var decoder = new FrameDecoder();
        foreach (int users in (int[])[3000, 30_000, 300_000])
        {
            using Frame frame = RandomFrames.Generator(users, load).Generate(0, packetBytes: 1);
            DecodeResult result = decoder.Decode(frame);
            Assert.InRange(result.PlanningWork, users, 16 * users);
            Assert.InRange(result.RowOperations, result.RecoveredCount, 3.4 * result.RecoveredCount);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Work_is_linear_on_a_chain_in_which_each_slot_unlocks_only_the_next(bool backwards)
    {
        using var decoder = new FrameDecoder();
        foreach (int users in (int[])[1000, 100_000])
        {
            using var frame = new Frame(GaloisField.Binary, packetBytes: 1, users);
            for (int slot = 0; slot < users; slot++)
            {
                int user = backwards ? users - 1 - slot : slot;
                if (user == 0)
                    frame.AddSlot([0], [1], [0]);
                else
                    frame.AddSlot([user - 1, user], [1, 1], [(byte)(user ^ (user - 1))]);
            }

            DecodeResult result = decoder.Decode(frame);
            Assert.Equal((users, users, (2 * users) - 1), (result.RecoveredCount, result.Iterations, result.RowOperations));
            Assert.Equal((byte)(users - 1), result.GetPacket(users - 1)[0]);
            Assert.InRange(result.PlanningWork, users, 6 * users);
        }
    }

    [Theory]
    [InlineData(2, 1)]
    [InlineData(2, 3)]
    [InlineData(256, 1)]
    [InlineData(256, 3)]
    public void Work_is_linear_in_the_slots_of_a_user_whose_packet_keeps_failing(long order, int equations)
    {
        const int Slots = 10_000;
        var options = new StreamingOptions
        {
            MaxUsers = 2,
            MaxSlots = Slots + 2,
            PacketCheck = (user, packet) => packet[0] == user,
        };
        using var stream = new StreamingDecoder(GaloisField.Create(order), packetBytes: 1, options);
        uint[] coefficients = [1, 1, .. new uint[2 * (equations - 1)]];
        byte[] wrong = [7, .. new byte[equations - 1]];

        // The wrong slots give the user one by one if user 0 comes first, and all at once if it comes last.
        foreach (int opener in (int[])[0, Slots])
        {
            stream.Reset();
            for (int slot = 0; slot <= Slots; slot++)
                _ = slot == opener ? stream.AddSlot([0], [1], [0]) : stream.AddSlot([0, 1], coefficients, wrong);

            Assert.Equal((1, Slots), (stream.RecoveredCount, stream.RejectedCount));
            Assert.InRange(stream.PlanningWork, Slots, 6 * Slots);
            Assert.Equal(1UL, stream.AddSlot([1], [1], [1])[0].User);
        }
    }

    [Fact]
    public void Redundant_equations_cost_no_payload_work()
    {
        using var frame = new Frame(GaloisField.Binary, packetBytes: 1, userCount: 2);
        frame.AddSlot([0], [1], [5]);
        for (int i = 0; i < 100; i++)
            frame.AddSlot([0, 1], [1, 1], [6]);
        using var decoder = new FrameDecoder();
        Assert.Equal(3, decoder.Decode(frame).RowOperations);
    }

    [Fact]
    public void Inactivation_does_no_more_than_batched_when_that_finishes()
    {
        using Frame frame = RandomFrames.Generator(5000, 0.7, "xor", "x^4").Generate(0, packetBytes: 8);
        using FrameDecoder batched = new(), inactivation = new(new DecoderOptions { Kind = DecoderKind.Inactivation });
        DecodeResult expected = batched.Decode(frame), actual = inactivation.Decode(frame);
        Assert.Equal(5000, expected.RecoveredCount);
        Assert.Equal(0, actual.InactivatedCount);
        Assert.Equal((expected.RowOperations, expected.PlanningWork), (actual.RowOperations, actual.PlanningWork));
    }

    [Theory]
    [InlineData(2, 2)]
    [InlineData(256, 2)]
    [InlineData(2, 3)]
    public void Inactivation_in_a_wide_slot_of_short_equations_costs_no_more_than_its_coefficients(long order, int usersEach)
    {
        const int Users = 2040;
        uint[] coefficients = new uint[Users / usersEach * Users];
        for (int user = 0; user < Users; user++)
            coefficients[(user / usersEach * Users) + user] = 1;
        using var frame = new Frame(GaloisField.Create(order), packetBytes: 0, Users);
        frame.AddSlot([.. Enumerable.Range(0, Users)], coefficients, []);

        using var decoder = new FrameDecoder(new DecoderOptions { Kind = DecoderKind.Inactivation });
        long before = NativeHeap.BytesOfCurrentThread;
        DecodeResult result = decoder.Decode(frame);
        Assert.Equal((0, order == 2 ? Users - (Users / usersEach) : 0), (result.RecoveredCount, result.InactivatedCount));
        Assert.InRange(result.PlanningWork, Users, 3 * coefficients.Length);
        Assert.InRange(NativeHeap.BytesOfCurrentThread - before, 0, (2 * coefficients.Length) + (1 << 20));
    }

    // The shares are those of a simple greedy rule on the same traffic.
    [Theory]
    [InlineData(1.75, 0.009)]
    [InlineData(1.80, 0.023)]
    [InlineData(1.86, 0.043)]
    public void Inactivation_needs_fewer_users_than_a_greedy_rule(double load, double greedyShare)
    {
        using Frame frame = RandomFrames.Generator(30_000, load).Generate(0, packetBytes: 0);
        using var decoder = new FrameDecoder(new DecoderOptions { Kind = DecoderKind.Inactivation });
        DecodeResult result = decoder.Decode(frame);
        Assert.InRange(result.RecoveredCount, 29_900, 30_000);
        Assert.InRange(result.InactivatedCount, 1, 0.9 * greedyShare * 30_000);
    }

    [Theory]
    [InlineData(0, long.MaxValue)]
    [InlineData(20, long.MaxValue)]
    [InlineData(int.MaxValue, 1000)]
    public void Out_of_budget_inactivation_returns_what_batched_found_and_says_so(int maxInactivated, long maxDenseBytes)
    {
        using Frame structure = RandomFrames.Generator(5000, 1.85).Generate(0, packetBytes: 0);
        SentFrame sent = new SentFrame(structure.Field, packetBytes: 5, 5000, new Random(1)).AddSlotsOf(structure);
        using Frame frame = sent.ToFrame();
        using var decoder = new FrameDecoder(
            new() { Kind = DecoderKind.Inactivation, MaxInactivated = maxInactivated, MaxDenseBytes = maxDenseBytes });
        DecodeResult result = decoder.Decode(frame);
        Assert.Equal(StopReason.InactivationLimit, result.StopReason);
        Assert.InRange(result.InactivatedCount, 0, maxInactivated);
        Assert.Equal(sent.Decode(DecoderKind.Batched), sent.Check(result));
    }

    // Most inactivated users of the first two are in no check. The dense systems of the others take several strips.
    [Theory]
    [InlineData("pnc:10", RandomFrames.StandardDegrees, 2, 9000, 2.4, 1)]
    [InlineData("mds:2", "0.3x+0.7x^3", 251, 1500, 3.0, 0)]
    [InlineData("pnc:10", RandomFrames.StandardDegrees, 2, 16_000, 1.98, 1025)]
    [InlineData("mds:2", "0.05x+0.95x^4", 251, 1500, 1.98, 129)]
    public void Inactivation_equals_Gaussian_on_a_system_far_from_full_rank(
        string phy, string degrees, long field, int users, double load, int leastInactivated)
    {
        using Frame structure = RandomFrames.Generator(users, load, phy, degrees, field).Generate(0, packetBytes: 0);
        SentFrame sent = new SentFrame(structure.Field, packetBytes: 5, users, new Random(1)).AddSlotsOf(structure);
        using var decoder = new FrameDecoder(new DecoderOptions { Kind = DecoderKind.Inactivation });
        Assert.InRange(decoder.Decode(structure).InactivatedCount, leastInactivated, users);
        Assert.Equal(sent.Decode(DecoderKind.Gaussian), sent.Decode(DecoderKind.Inactivation));
    }
}
