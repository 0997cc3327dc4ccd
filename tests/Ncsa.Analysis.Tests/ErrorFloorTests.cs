using System.Numerics;
using MathNet.Numerics;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Analysis.Tests;

public sealed class ErrorFloorTests
{
    // A public MATLAB simulation of a million frames.
    [Theory]
    [InlineData(34, 3.0e-5)]
    [InlineData(85, 8.7e-5)]
    public void The_floor_matches_an_outside_simulation(int users, double expected) =>
        Assert.Equal(1, Floor("xor", "0.86x^3+0.14x^8", 172).LossRate(users) / expected, 0.05);

    [Theory]
    [Trait("Size", "Large")]
    [InlineData("xor", "x^2", 200, 70)]
    [InlineData("xor", "x^3", 50, 18)]
    [InlineData("xor", "0.5x^2+0.28x^3+0.22x^8", 200, 110)]
    [InlineData("xor", "0.1x+0.4x^2+0.5x^3", 100, 40)]
    [InlineData("xor:3", "x^3", 60, 20)]
    [InlineData("pnc:10", "x^2", 100, 80)]
    [InlineData("pnc:4", "x^3", 30, 12)]
    [InlineData("mud:2", "x^3", 50, 12)]
    [InlineData("mud:4", "0.5x^2+0.5x^6", 50, 20)]
    [InlineData("mds:2", "x^2", 50, 42)]
    [InlineData("mds:2:5", "x^3", 100, 85)]
    [InlineData("random:2", "x^3", 100, 70)]
    [InlineData("random:5", "x^2", 30, 40)]
    public void The_floor_is_within_a_factor_of_the_decoder(string phy, string degrees, int slots, int users) =>
        AssertNearSimulation(SlotResponse.Parse(phy), degrees, slots, users);

    [Fact]
    [Trait("Size", "Large")]
    public void So_is_the_floor_of_a_layer_file() => AssertNearSimulation(
        LayerFiles.Response(
            2, [[1]], [[1, 0], [1, 1]], [[1, 1]], [[1, 1, 0], [0, 1, 1]], [[1, 0, 1]],
            [[1, 1, 1, 1]], [[1, 1, 0, 0], [0, 0, 1, 1]]),
        "x^3", slots: 40, users: 14);

    [Theory]
    [InlineData("xor", "0.86x^3+0.14x^8", 172, 115)]
    [InlineData("xor", "x^4", 100, 54)]
    [InlineData("pnc:10", "x^3", 100, 135)]
    [InlineData("mds:4", "x^2", 50, 140)]
    [InlineData("xor", "x^3", 100_000, 83_000)]
    public void The_floor_does_not_claim_to_hold_in_the_waterfall(string phy, string degrees, int slots, int users) =>
        Assert.False(Floor(phy, degrees, slots).Holds(users));

    [Theory]
    [InlineData("xor", 3, 4, 1, 0)]
    [InlineData("xor", 3, 3, 2, 1)]
    [InlineData("xor", 3, 3, 3, 1)]
    [InlineData("xor", 3, 5, 2, 1 / 10.0)]
    [InlineData("xor", 12, 24, 2, 1 / 2704156.0)]
    [InlineData("pnc:10", 2, 5, 2, 1 / 10.0 / 9)]
    [InlineData("mds:7", 3, 5, 8, 1e-7)]
    [InlineData("mud:1", 1, 4, 3, 1 - 9 / 16.0)]
    public void The_smallest_frames_that_can_fail_are_exact(string phy, int degree, int slots, int users, double expected) =>
        Assert.Equal(expected, Floor(phy, $"x^{degree}", slots).LossRate(users), 1e-9 * expected);

    [Theory]
    [InlineData(2, 4)]
    [InlineData(4, 3)]
    [InlineData(4, 4)]
    [InlineData(6, 3)]
    public void Cores_are_the_connected_matrices_with_two_in_each_row_and_column(int users, int slots)
    {
        static string Key(IEnumerable<int> copies, IEnumerable<int> members) =>
            $"{string.Concat(copies)} {string.Concat(members)}";
        Dictionary<string, double> expected = [];
        for (uint bits = 0; bits < 1 << (users * slots); bits++)
        {
            uint[] rows = new uint[users];
            for (int user = 0; user < users; user++)
                rows[user] = (bits >> (user * slots)) & ((1u << slots) - 1);
            if (Array.Exists(rows, row => BitOperations.PopCount(row) < 2))
                continue;

            int[] members = [.. Enumerable.Range(0, slots).Select(slot => rows.Count(row => (row >> slot & 1) != 0)).Order()];
            uint reached = rows.SelectMany(_ => rows).Aggregate(rows[0], (set, row) => (set & row) != 0 ? set | row : set);
            if (members[0] >= 2 && BitOperations.PopCount(reached) == slots)
            {
                string key = Key(rows.Select(BitOperations.PopCount).Order(), members);
                expected[key] = expected.GetValueOrDefault(key) + 1;
            }
        }

        double orders = SpecialFunctions.Factorial(users) * SpecialFunctions.Factorial(slots);
        var counted =
            from family in Cores.All.Families
            from core in family.Members
            where family.Copies.Length == users && Cores.All.SlotProfiles[core.Slots].Length == slots
            select (Key(family.Copies, Cores.All.SlotProfiles[core.Slots]), Math.Round(core.Count * orders, 6));
        Assert.Equal(expected, counted.ToDictionary());
    }

    [Theory]
    [InlineData("pnc:10", 2, 2, 2)]
    [InlineData("pnc:10", 2, 2, 6)]
    [InlineData("pnc:10", 2, 3, 5)]
    [InlineData("pnc:10", 2, 5, 9)]
    [InlineData("random:2", 2, 2, 4)]
    [InlineData("random:3", 2, 4, 4)]
    [InlineData("random:2", 3, 3, 5)]
    [InlineData("mds:2", 256, 2, 4)]
    [InlineData("mds:2", 256, 3, 4)]
    public void Deadlocks_are_as_common_as_in_drawn_matrices(string phy, long field, int unknown, int users)
    {
        const int Draws = 10_000;
        var layer = PhysicalLayer.Parse(phy, GaloisField.Create(field));
        var random = new RandomStream(1, 0, 0);
        uint[] workspace = new uint[((MatrixLayer)layer).WorkspaceLength(users)];
        int deadlocks = 0;
        for (int draw = 0; draw < Draws; draw++)
        {
            uint[][] equations = [.. workspace[..(users * ((MatrixLayer)layer).Draw(users, ref random, workspace))].Chunk(users)];
            int Rank(Func<int, bool> keeps) => new TransferMatrix(layer.Field, unknown,
                [.. equations.SelectMany(equation => equation[..unknown].Select((value, user) => keeps(user) ? value : 0))]).Rank;

            // A user is solved if the rank falls without it.
            bool isDeadlocked = Enumerable.Range(0, unknown)
                .All(user => Rank(other => other == user) == 1 && Rank(other => other != user) == Rank(_ => true));
            var matrix = new TransferMatrix(layer.Field, users, [.. equations.SelectMany(equation => equation)]);
            Assert.Equal(isDeadlocked, equations.Length > 0 && matrix.IsDeadlocked([.. Enumerable.Range(0, unknown)]));
            deadlocks += isDeadlocked ? 1 : 0;
        }

        Assert.Equal((double)deadlocks / Draws, SlotResponse.Of(layer).DeadlockAmong(unknown, users), 0.015);
    }

    [Fact]
    public void A_wide_matrix_is_sampled()
    {
        uint[][] halves =
            [.. new uint[] { 0, 1 }.Select(half => Enumerable.Range(0, 60).Select(user => (uint)user % 2 ^ half).ToArray())];
        double oneHalfOnly = 2 * SpecialFunctions.Binomial(30, 3) / SpecialFunctions.Binomial(60, 3);
        Assert.Equal(oneHalfOnly, LayerFiles.Response(2, halves).DeadlockAmong(unknown: 3, users: 60), 0.015);
    }

    private static ErrorFloor Floor(string phy, string degrees, int slots) =>
        new(SlotResponse.Parse(phy), DegreeDistribution.Parse(degrees), slots);

    private static void AssertNearSimulation(SlotResponse response, string degrees, int slots, int users)
    {
        var traffic = new Traffic(response.Layer!, DegreeDistribution.Parse(degrees), users, slots);
        var floor = new ErrorFloor(response, traffic.Degrees, slots);
        using var simulator = new Simulator(new() { Traffic = [traffic], MaxFrames = 1_000_000, MaxFrameErrors = 200 });
        double measured = simulator.Run(TestContext.Current.CancellationToken).Points[0].LossRate.Value;

        Assert.True(floor.Holds(users));
        Assert.InRange(measured / floor.LossRate(users), 0.75, 1.35);
    }
}
