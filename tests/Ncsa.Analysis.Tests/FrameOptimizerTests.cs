using Ncsa.Model;

namespace Ncsa.Analysis.Tests;

[Trait("Size", "Large")]
public sealed class FrameOptimizerTests
{
    private static readonly FrameTarget Small = new() { Slots = 40, LossRate = 0.01, MaxDegree = 5, Effort = 0.003 };

    [Theory]
    [InlineData("xor", 200, 1e-3, 0.70)]
    [InlineData("pnc:10", 100, 1e-4, 1.3)]
    public void The_search_matches_the_designs_made_by_hand(string phy, int slots, double loss, double load)
    {
        FrameDesign design = Find(phy, new() { Slots = slots, LossRate = loss, MaxDegree = 10, Effort = 0.05, Threads = 2 })!;

        Assert.Equal(Verdict.Confirmed, design.Verdict);
        Assert.InRange(design.Traffic.Load, load, 1.1 * load);
        Assert.InRange(design.Confirmation.Points[0].LossRate.Value, loss / 3, loss);
    }

    [Fact]
    public void The_seed_alone_fixes_the_design()
    {
        static string Outcome(FrameTarget target) => Find("xor", target) is { WasCutShort: false } design
            ? $"{design.Traffic.Degrees} {design.Traffic.Users} {design.Confirmation.Points[0].Lost}"
            : throw new InvalidOperationException("No whole design.");

        string outcome = Outcome(Small);
        Assert.Equal(outcome, Outcome(Small with { Threads = 3, TimeLimit = TimeSpan.FromDays(1) }));
        Assert.NotEqual(outcome, Outcome(Small with { Seed = 2 }));
    }

    [Theory]
    [InlineData("mud:2")]
    [InlineData("mds:2")]
    [InlineData("random:3")]
    public void A_design_meets_its_target_on_other_frames_with_little_to_spare(string phy)
    {
        Traffic best = Find(phy, Small)!.Traffic;
        var more = new Traffic(best.PhysicalLayer, best.Degrees, best.Users + 2 + best.Users / 10, best.Slots);
        using var simulator = new Simulator(new() { Traffic = [best, more], MaxFrames = 4000, Seed = 99 });
        IReadOnlyList<SimulationPoint> points = simulator.Run(TestContext.Current.CancellationToken).Points;

        Assert.InRange(points[0].LossRate.Low, 0, Small.LossRate);
        Assert.InRange(points[1].LossRate.Value, Small.LossRate, 1);
    }

    [Fact]
    public void No_two_runs_of_a_search_share_frames()
    {
        var response = SlotResponse.Parse("xor");
        var trials = new Trials(response, Small, TestContext.Current.CancellationToken);
        var traffic = new Traffic(response.Layer!, DegreeDistribution.Regular(2), users: 10, slots: 40);
        Assert.Distinct(Enumerable.Range(0, 300).Select(_ => trials.Run(traffic, 1, shareOfTime: 1).Seed).Append(Small.Seed));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(5)]
    public void A_frame_too_small_for_two_users_has_no_design(int slots) =>
        Assert.Null(Find("xor", Small with { Slots = slots }));

    [Fact]
    public void A_search_can_be_abandoned() => Assert.Throws<OperationCanceledException>(() =>
        new FrameOptimizer(PhysicalLayer.Parse("xor"), Small).FindBest(cancellation: new(canceled: true)));

    [Fact]
    public void Impossible_targets_are_refused() => Assert.All(
        [
            Small with { Slots = 0 }, Small with { LossRate = double.NaN },
            Small with { Effort = 0 }, Small with { TimeLimit = TimeSpan.Zero },
        ],
        target => Assert.Throws<ArgumentOutOfRangeException>(() => Find("xor", target)));

    private static FrameDesign? Find(string phy, FrameTarget target) =>
        new FrameOptimizer(PhysicalLayer.Parse(phy), target).FindBest(cancellation: TestContext.Current.CancellationToken);
}
