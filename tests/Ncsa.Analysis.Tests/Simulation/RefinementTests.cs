using CsCheck;
using Ncsa.Model;

namespace Ncsa.Analysis.Tests;

public class RefinementTests
{
    private static readonly SimulationPlan Coarse = At(0.5, 1.4, 1.9) with { MaxFrames = 60, MaxFrameErrors = 5 };

    [Fact]
    public void Added_loads_run_alone_and_give_the_whole_sweep()
    {
        SimulationPlan all = Coarse with { Traffic = At(0.5, 1.2, 1.4, 1.9).Traffic };
        SimulationResult before = Coarse.Run(), whole = all.Run();
        Assert.Equal(whole.Text(), Refine(before, all, out long frames).Text());
        Assert.Equal(whole.Points[1].Frames, frames);
        Assert.Equal(whole.Text(), Refine(before, Coarse with { Traffic = At(1.2).Traffic }, out _).Text());
    }

    [Fact]
    public void A_higher_error_count_goes_on_to_where_a_fresh_run_ends()
    {
        SimulationPlan fine = Coarse with { MaxFrames = 500, MaxFrameErrors = 70 };
        SimulationResult before = Coarse.Run(), after = Refine(before, fine, out long frames);
        Assert.Equal(Counts(fine.Run()), Counts(after));
        Assert.Equal(after.Points.Sum(point => point.Frames) - before.Points.Sum(point => point.Frames), frames);
        Assert.Equal(after.Text(), Refine(after, fine, out frames).Text());
        Assert.Equal(0, frames);
    }

    [Fact]
    public void Lower_limits_give_no_frame_up()
    {
        SimulationResult before = (Coarse with { MaxFrames = 200, MaxFrameErrors = 40 }).Run();
        SimulationResult after = Refine(before, Coarse, out long frames);
        Assert.Equal((0, true), (frames, after.IsComplete));
        Assert.Equal(Counts(before), Counts(after));
    }

    [Fact]
    public void Coarse_and_fine_runs_merge_with_each_frame_once_in_either_order()
    {
        SimulationResult coarse = Coarse.Run(), fine = (At(1.2, 1.4) with { MaxFrames = 150 }).Run();
        var expected = Counts(coarse).Where(point => point.Load != 1.4).Concat(Counts(fine)).Order();
        Assert.Equal(expected, Counts(Merge(coarse, fine)));
        Assert.Equal(Merge(coarse, fine).Text(), Merge(fine, coarse, Merge(coarse, fine)).Text());
    }

    [Fact]
    public void Seeds_add_up_and_each_can_go_on_afterwards()
    {
        SimulationPlan plan = At(1.4) with { MaxFrames = 50 };
        SimulationResult seven = plan.Run(), eight = (plan with { Seed = 8 }).Run(), both = Merge(eight, seven);
        Assert.Equal([7UL, 8], both.Seeds);
        Assert.Equal([(1.4, 100, seven.Points[0].Lost + eight.Points[0].Lost)], Counts(both));
        Assert.Equal(seven.Points[0].FailedFrames, both.Points[0].FailedFrames);
        Assert.Equal(both.Text(), Merge(both, eight).Text());

        SimulationPlan longer = plan with { Seed = 8, MaxFrames = 80 };
        Assert.Equal(Counts(Merge(seven, longer.Run())), Counts(Refine(both, longer, out long frames)));
        Assert.Equal(30, frames);
    }

    [Fact]
    public void Whatever_the_limits_were_merged_shards_hold_each_frame_once() =>
        Gen.Select(Gen.Int[1, 4], Gen.Select(Gen.Long[1, 90], Gen.Long[1, 30].Nullable()).Array[1, 3]).Sample((count, limits) =>
        {
            SimulationPlan[] plans =
                [.. limits.Select(each => At(1.5) with { MaxFrames = each.Item1, MaxFrameErrors = each.Item2 })];
            SimulationResult[] shards = [.. Enumerable.Range(0, count).Select(index => new Shard(index, count)).Select(shard =>
                plans.Aggregate((plans[0] with { Shard = shard }).Run(), (saved, plan) =>
                    Refine(saved, plan with { Shard = shard }, out _)))];
            SimulationPoint merged = Merge(shards).Points[0];

            // It is either all that the shards ran, or the start of the unsharded run.
            Assert.Equal(
                merged.Frames == shards.Sum(shard => shard.Points[0].Frames)
                    ? shards.Sum(shard => shard.Points[0].Lost)
                    : (At(1.5) with { MaxFrames = merged.Frames }).Run().Points[0].Lost,
                merged.Lost);
            Assert.True(merged.Frames >= plans[^1].MaxFrames || merged.FrameErrors >= plans[^1].MaxFrameErrors);
        }, iter: 60, threads: 1, seed: "0000000000001");

    [Fact]
    public void A_run_is_absorbed_by_shards_that_hold_all_its_frames_and_refused_beside_those_that_hold_some()
    {
        SimulationPlan plan = At(1.4) with { MaxFrames = 40 };
        SimulationResult start = (plan with { MaxFrames = 15 }).Run();
        SimulationResult[] halves = [(plan with { Shard = new(0, 2) }).Run(), (plan with { Shard = new(1, 2) }).Run()];
        Assert.Equal(plan.Run().Text(), Merge([start, .. halves]).Text());
        Assert.Contains("could count twice", Assert.Throws<ArgumentException>(() => Merge(start, halves[0])).Message);

        SimulationResult partial = Plans.Read(SimulationResult.Merge([("half", halves[0])], allowPartial: true).Text());
        Assert.Contains("shard is 0/2, not 0/1", Assert.Throws<ArgumentException>(() => Refine(partial, plan, out _)).Message);
        Assert.Equal(plan.Run().Text(), Merge(partial, halves[1]).Text());
    }

    [Theory]
    [InlineData("\"version\":3", "\"version\":4", "version 4")]
    [InlineData("\"version\":3", "\"version\":1", "damaged")]
    [InlineData("\"series\":[", "\"series\":[null,", "damaged")]
    [InlineData("\"point\":{\"load\":1.4", "\"point\":{\"load\":1.3", "damaged")]
    [InlineData("\"limits\":{\"maxFrames\":60", "\"limits\":{\"maxFrames\":0", "damaged")]
    public void A_damaged_file_of_version_3_is_refused(string good, string bad, string reason)
    {
        string text = Merge(Coarse.Run(), (Coarse with { Seed = 8 }).Run()).Text();
        Assert.Contains(reason, Assert.Throws<InvalidDataException>(() => Plans.Read(text.Replace(good, bad))).Message);
    }

    private static SimulationPlan At(params double[] loads) => Plans.Of("pnc:10", "x^3", 40, loads, frames: 1, Arrivals.Poisson);

    private static (double Load, long Frames, long Lost)[] Counts(SimulationResult result) =>
        [.. result.Points.Select(point => (point.Load, point.Frames, point.Lost))];

    private static SimulationResult Merge(params SimulationResult[] results) =>
        Plans.Read(SimulationResult.Merge([.. results.Select((result, index) => ($"{index}", result))]).Text());

    private static SimulationResult Refine(SimulationResult saved, SimulationPlan plan, out long frames)
    {
        using var simulator = new Simulator(plan);
        simulator.Resume(Plans.Read(saved.Text()));
        long before = simulator.FramesDone;
        SimulationResult result = simulator.Run();
        frames = simulator.FramesDone - before;
        return Plans.Read(result.Text());
    }
}
