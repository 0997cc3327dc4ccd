using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Analysis.Tests;

/// <summary>The generator, the decoders and the analysis share no mathematics, so their agreement checks all three.</summary>
public class TheoryAgreementTests
{
    [Theory]
    [InlineData("pnc:10", Plans.Standard, 1.65, 1)]
    [InlineData("pnc:10", Plans.Standard, 1.65, 5)]
    [InlineData("pnc:10", Plans.Standard, 1.65, null)]
    [InlineData("pnc:10", Plans.Standard, 1.85, null)]
    [InlineData("pnc:20", "x^5", 1.6, 5)]
    [InlineData("xor", "0.5x^2+0.28x^3+0.22x^8", 0.8, 5)]
    [InlineData("mud:1", "x", 1.0, null)]
    [InlineData("mud:3", "x^2", 1.5, null)]
    [InlineData("mds:2", "x^3", 1.5, 5)]
    [InlineData("random:3:8", "x^2", 1.8, 5)]
    public void Large_frames_recover_what_the_theorem_says(string layer, string degrees, double load, int? iterations)
    {
        SimulationPlan plan = Plans.Of(layer, degrees, 100_000, [load], frames: 8) with { MaxIterations = iterations };
        double predicted =
            new DensityEvolution(plan.Traffic[0].PhysicalLayer, plan.Traffic[0].Degrees).LossRate(load, iterations);

        // The relative bound is the tighter one on the floor that a limit N leaves, where about 250 users are lost.
        Assert.Equal(predicted, plan.Run().Points[0].LossRate.Value, Math.Min(0.004, 0.25 * predicted));
    }

    [Theory]
    [InlineData("capture:10:3", true, 0, 1.4)]
    [InlineData("capture:10:3", false, 0, 0.8)]
    [InlineData("capture:0:-5", true, 0.1, 2.5)]
    [InlineData("cf:10:3", true, 0.2, 1.3)]
    [InlineData("cf:10:3", false, 0, 1.5)]
    [InlineData("pnc:10", true, 0.3, 1.0)]
    [InlineData("mds:2", true, 0.2, 1.7)]
    public void So_they_do_with_fading_and_erasures(string phy, bool retries, double erasure, double load)
    {
        PhysicalLayer layer = PhysicalLayer.Parse(phy).WithErasure(erasure);
        var traffic = Traffic.FromUsers(retries ? layer : layer.WithoutRetries(), DegreeDistribution.Regular(2), 50_000, load);
        double predicted = new DensityEvolution(traffic.PhysicalLayer, traffic.Degrees).LossRate(load);
        Assert.InRange(predicted, 0.05, 0.9);
        Assert.Equal(predicted, new SimulationPlan { Traffic = [traffic], MaxFrames = 8 }.Run().Points[0].LossRate.Value, 0.005);
    }

    // Two users are lost if they pick the same slots. Larger stopping sets, which the formula leaves out, add some 6% here.
    [Theory]
    [InlineData(2, 4, 60, 1770)]
    [InlineData(3, 5, 30, 4060)]
    public void Small_frames_lose_what_the_error_floor_formula_says(int degree, int users, int slots, int choicesOfSlots)
    {
        var traffic = new Traffic(PhysicalLayer.Parse("xor"), DegreeDistribution.Regular(degree), users, slots);
        SimulationPoint point = new SimulationPlan { Traffic = [traffic], MaxFrames = 500_000 }.Run().Points[0];
        Assert.InRange(point.LossRate.Value / ((users - 1.0) / choicesOfSlots), 0.97, 1.15);
    }

    [Theory]
    [InlineData(DecoderKind.Batched, 0.818, 400_000, 0.003)]
    [InlineData(DecoderKind.Inactivation, 0.918, 60_000, 0.005)]
    public void The_cliff_of_xor_with_three_copies_is_where_it_was_published(
        DecoderKind decoder, double cliff, int users, double margin)
    {
        SimulationPlan plan = Plans.Of("xor", "x^3", users, [cliff - margin, cliff + margin], frames: 2);
        var points = (plan with { Decoders = [decoder] }).Run().Points;
        Assert.InRange(points[0].LossRate.Value, 0, 0.001);
        Assert.InRange(points[1].LossRate.Value, 0.3, 1);
        Assert.Equal(0, points[1].BudgetStops);
    }
}
