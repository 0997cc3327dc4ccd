namespace Ncsa.Cli.Tests;

/// <summary>
/// Shards that releases wrote, and what version 0.2.0 printed when it merged them. Never regenerate them: users have stored
/// their like, and may add new shards to them.
/// </summary>
public sealed class ReleasedResultTests
{
    private const string Model = "simulate --phy pnc:10 --degrees 0.5x^2+0.5x^3 --format json";

    public static TheoryData<string, string> Runs { get; } = new()
    {
        { "results-v1", $"{Model} --users 100 --load 1.2:0.4:1.6 --decoder batched,inactivation --max-frames 300" },
        {
            "results-v2",
            $"{Model} --load 1.2,1.7 --slots 300 --span 20 --first-copy now --window 60 --seed 5 --max-frames 12 --max-errors 8"
        },
    };

    [Theory]
    [MemberData(nameof(Runs))]
    public void Stored_shards_open_whole_and_merge_into_what_a_new_run_gives(string folder, string run)
    {
        string printed = File.ReadAllText(Stored(folder, "merged.json"));
        string[] shards = [Stored(folder, "shard-0.json"), Stored(folder, "shard-1.json")];
        Assert.Equal(printed, ToolRun.Of(["merge", .. shards, "--format", "json"]).Succeeded().Output);
        Assert.Equal(printed, ToolRun.Of(run).Succeeded().Output);
    }

    [Theory]
    [MemberData(nameof(Runs))]
    public void A_stored_shard_resumes_and_is_saved_as_it_was(string folder, string run)
    {
        using var scratch = new Scratch();
        string stored = File.ReadAllText(Stored(folder, "shard-1.json"));
        Assert.Contains("Ran 0 frames", ToolRun.Of($"{run} --shard 1/2 --output {scratch.Write("shard", stored)}").Error);
        Assert.Equal(stored, scratch.Read("shard"));
    }

    private static string Stored(string folder, string name) => Path.Join(AppContext.BaseDirectory, "Data", folder, name);
}
