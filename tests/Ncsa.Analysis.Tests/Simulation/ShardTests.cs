namespace Ncsa.Analysis.Tests;

public class ShardTests
{
    [Theory]
    [InlineData(1, 300, 20L)]
    [InlineData(3, 300, null)]
    [InlineData(3, 300, 20L)]
    [InlineData(4, 230, 3L)]
    [InlineData(40, 300, 1L)]
    [InlineData(9, 5, 2L)]
    public void Merged_shards_equal_the_unsharded_run(int count, long frames, long? errors)
    {
        SimulationPlan plan = Plans.Sweep with { MaxFrames = frames, MaxFrameErrors = errors };
        var shards = Enumerable.Range(0, count).Reverse().Select(index => RunShard(plan, index, count));
        Assert.Equal(plan.Run().Text(), SimulationResult.Merge([.. shards]).Text());
    }

    [Fact]
    public void Faulty_sets_of_shards_are_refused_by_name()
    {
        SimulationPlan plan = Plans.Sweep with { MaxFrames = 20 };
        static string Refusal(params (string, SimulationResult)[] shards) =>
            Assert.Throws<ArgumentException>(() => SimulationResult.Merge(shards)).Message;

        var first = RunShard(plan, 0, 2);
        using var unstarted = new Simulator(plan with { Shard = new(1, 2) });
        Assert.Contains("Missing shards: 0, 2-5, 7, 8 (of 9", Refusal(RunShard(plan, 1, 9), RunShard(plan, 6, 9)));
        Assert.Contains("Duplicate shard 0/2: in 'shard-0' and in 'copy'", Refusal(first, ("copy", first.Result)));
        Assert.Contains("Unfinished shards: 1/2 in 'late'", Refusal(first, ("late", unstarted.Result)));
        Assert.Contains("number of shards is 3, not 2", Refusal(first, RunShard(plan, 1, 3)));
        Assert.Contains(
            "Missing shards: 1 (of 2, counted from 0) of seed 7",
            Refusal(first, RunShard(plan with { Seed = 1 }, 1, 2)));
        Assert.Contains("0/2 in 'shard-0'. Run them again", Refusal(first, RunShard(plan with { MaxFrames = 22 }, 1, 2)));
        Assert.Contains("iteration cap is 3, not none", Refusal(first, RunShard(plan with { MaxIterations = 3 }, 1, 2)));
    }

    [Fact]
    public void A_partial_merge_adds_up_what_there_is_and_says_that_it_is_incomplete()
    {
        var merged = SimulationResult.Merge([RunShard(Plans.Sweep, 0, 3), RunShard(Plans.Sweep, 2, 3)], allowPartial: true);
        Assert.False(merged.IsComplete);
        Assert.All(merged.Points, point => Assert.Equal((200, SimulationStop.Unfinished), (point.Frames, point.Stop)));
    }

    [Theory]
    [InlineData("ncsa-simulation", "ncsa-frame", "not a result file")]
    [InlineData("\"version\":1", "\"version\":2", "version 2")]
    [InlineData("]]}]}", "", "cut short")]
    [InlineData("\"frames\":5,", "\"frames\":6,", "damaged")]
    [InlineData("\"frames\":5,", "\"frames\":\"five\",", "damaged at $.progress[0].total.frames")]
    [InlineData("\"budgetStops\":0,", "", "damaged")]
    [InlineData("\"usersByDegree\":[", "\"usersByDegree\":[1,", "damaged")]
    [InlineData("\"lostByDegree\":[0", "\"lostByDegree\":[-1", "damaged")]
    [InlineData("\"rounds\":[]", "\"rounds\":[null]", "damaged")]
    [InlineData("\"points\":[", "\"points\":[null,", "damaged")]
    [InlineData("\"index\":0", "\"index\":1", "no shard 1/1")]
    [InlineData("x^10", "y", "damaged")]
    public void A_damaged_result_file_is_refused(string good, string bad, string reason)
    {
        string text = (Plans.Sweep with { MaxFrames = 5 }).Run().Text();
        Assert.Contains(reason, Assert.Throws<InvalidDataException>(() => Plans.Read(text.Replace(good, bad))).Message);
    }

    private static (string Name, SimulationResult Result) RunShard(SimulationPlan plan, int index, int count) =>
        ($"shard-{index}", Plans.Read((plan with { Shard = new(index, count) }).Run().Text()));
}
