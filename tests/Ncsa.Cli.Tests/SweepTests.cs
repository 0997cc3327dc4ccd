using System.Text.Json;

namespace Ncsa.Cli.Tests;

public sealed class SweepTests : IDisposable
{
    private const string Simulate = "simulate --degrees x^3 --max-frames 40 --format json";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("slots", "30,60", "--phy xor --load 0.7", "--slots VALUE")]
    [InlineData("slots", "30,60", "--phy xor --users 25", "--slots VALUE")]
    [InlineData("slots", "90,200", "--phy xor --load 0.7 --span 20", "--slots VALUE")]
    [InlineData("erasure", "0,0.25,1", "--phy xor --load 0.7 --slots 30", "--erasure VALUE")]
    [InlineData("erasure", "0.1", "--phy xor --load 0.7 --slots 90 --span 20", "--erasure VALUE")]
    [InlineData("snr", "-2.5,10", "--load 0.9 --slots 30 --erasure 0.1 --no-retry", "--phy capture:VALUE:3")]
    public void A_swept_point_is_the_run_at_that_value(string name, string values, string traffic, string alone)
    {
        string phy = name == "snr" ? "--phy capture:20:3" : "";
        JsonElement[] points = Points(ToolRun.Of($"{Simulate} {phy} {traffic} --sweep {name}={values}"));
        Assert.Equal(values.Split(','), points.Select(point => point.GetProperty(name).GetRawText()));
        Assert.Equal(
            values.Split(',').Select(value => Lost(ToolRun.Of($"{Simulate} {traffic} {alone.Replace("VALUE", value)}"))[0]),
            points.Select(point => point.GetProperty("lost").GetInt64()));
    }

    [Fact]
    public void A_grid_is_sharded_refined_and_merged_into_what_one_run_prints()
    {
        const string Grid = $"{Simulate} --phy capture:0:3 --no-retry --load 0.4,0.8 --sweep slots=20,30";
        string[] files = [_scratch["0"], _scratch["1"]];
        foreach (var (index, file) in files.Index())
        {
            ToolRun.Of($"{Grid} --sweep snr=5,15 --shard {index}/2 --output {file}").Succeeded();
            Assert.Contains("Ran 80 frames", ToolRun.Of($"{Grid} --sweep snr=10 --shard {index}/2 --output {file}").Error);
        }

        ToolRun whole = ToolRun.Of($"{Grid} --sweep snr=5:5:15");
        Assert.Equal("capture:SNR:3", whole.Json.GetProperty("phy").GetString());
        Assert.Equal(whole.Output, ToolRun.Of($"merge {files[1]} {files[0]} --format json --output {_scratch["all"]}").Output);
        Assert.Contains("Ran 0 frames", ToolRun.Of($"{Grid} --sweep snr=5:5:15 --output {_scratch["all"]}").Error);
    }

    [Theory]
    [InlineData("--phy capture:10:3 --no-retry --slots 40", "size is")]
    [InlineData("--phy capture:15:3 --no-retry --slots 30", "SNR is")]
    [InlineData("--phy capture:10:4 --no-retry --slots 30", "physical layer is")]
    [InlineData("--phy capture:10:3 --no-retry --slots 30 --erasure 0.1", "erasure chance is")]
    [InlineData("--phy capture:10:3 --slots 30", "use of retries is")]
    public void Runs_that_differ_in_what_neither_sweeps_are_kept_apart(string other, string reason)
    {
        var (a, b) = (_scratch["a"], _scratch["b"]);
        ToolRun.Of($"{Simulate} --load 0.5 --phy capture:10:3 --no-retry --slots 30 --output {a}").Succeeded();
        ToolRun.Of($"{Simulate} --load 0.5 {other} --output {b}").Succeeded();
        string saved = _scratch.Read("a");
        ToolRun.Of($"merge {a} {b} --output {a}").FailedWith(reason);
        ToolRun.Of($"{Simulate} --load 0.5 {other} --output {a}").FailedWith(reason, "another --output");
        Assert.Equal(saved, _scratch.Read("a"));
    }

    [Fact]
    public void Merge_replaces_a_file_only_with_all_its_frames()
    {
        var (a, b) = (_scratch["a"], _scratch["b"]);
        ToolRun.Of($"{Simulate} --phy xor --slots 30 --load 0.5 --output {a}").Succeeded();
        ToolRun.Of($"{Simulate} --phy xor --slots 30 --load 0.5 --seed 2 --output {b}").Succeeded();
        ToolRun.Of($"merge {a} --output {b}").FailedWith("holds what the merged results do not");
        ToolRun.Of($"merge {a} --output {_scratch.Write("notes", "notes")}").FailedWith("another --output");
        ToolRun.Of($"merge {a} {b} --output {a}").Succeeded();

        ToolRun again = ToolRun.Of($"merge {a} {b} --format json");
        Assert.Equal([1, 2], again.Json.GetProperty("seeds").EnumerateArray().Select(seed => seed.GetInt32()));
        Assert.Equal(80, Points(again)[0].GetProperty("frames").GetInt32());
    }

    [Theory]
    [InlineData("")]
    [InlineData("--span 10")]
    public void Nothing_is_lost_at_load_0(string options)
    {
        ToolRun run = ToolRun.Of($"{Simulate} --phy xor --slots 30 --load 0:0.5:1 {options} --plot {_scratch["a.svg"]}");
        Assert.All(["lost", "lossRate", "throughput"], key => Assert.Equal(0, Points(run)[0].GetProperty(key).GetDouble()));
    }

    [Theory]
    [InlineData("snr=loud", "'loud' is not a number")]
    [InlineData("snr=nan", "is not a number")]
    [InlineData("snr=900", "dB, not 900")]
    [InlineData("erasure=0:0.5:1.5", "at most 1")]
    [InlineData("erasure=-0.1", "at least 0")]
    [InlineData("slots=20.5", "whole number")]
    [InlineData("slots=", "holds no number")]
    [InlineData("speed=1", "slots, snr, erasure")]
    [InlineData("snr", "NAME=VALUES")]
    [InlineData("snr=1 --sweep snr=2", "more than once")]
    [InlineData("snr=0:0.01:50 --sweep erasure=0:0.1:1", "more than 10000 points")]
    public void A_bad_sweep_is_refused(string sweep, string reason) =>
        ToolRun.Of($"{Simulate} --phy capture:10:3 --slots 30 --load 0.5 --sweep {sweep}").FailedWith(reason);

    [Fact]
    public void A_layer_without_an_SNR_has_none_to_sweep() =>
        ToolRun.Of($"{Simulate} --phy xor --slots 30 --load 0.5 --sweep snr=0,5").FailedWith("xor has no SNR");

    [Theory]
    [InlineData("ID=3 MIN=3 MAX=7 COUNT=2 STEP=1", "3", "3/8")]
    [InlineData("ID=7 MIN=3 MAX=7 COUNT=2 STEP=1", "0 1 2", "7/8")]
    [InlineData("ID=3 MIN=3 MAX=3 COUNT=1 STEP=1", "5", "3/8")]
    [InlineData("ID=3 MIN=2 MAX=7 COUNT=3 STEP=1", "0 3", "3/8")]
    [InlineData("ID=3 MIN=0 MAX=7 COUNT=8 STEP=1", "0 1", "3/8")]
    [InlineData("ID=9 MIN=0 MAX=15 COUNT=16 STEP=1", "0 1", null)]
    public void A_smaller_Slurm_array_goes_on_with_the_shards_of_its_files(string variables, string saved, string? expected)
    {
        foreach (string task in saved.Split(' '))
            ToolRun.Of($"{Simulate} --phy xor --slots 30 --load 0.5 --shard {task}/8 --output {_scratch[$"s-{task}.json"]}");
        var environment = ToolRun.Split(variables).Select(each => each.Split('='))
            .ToDictionary(pair => "SLURM_ARRAY_TASK_" + pair[0], pair => pair[1]);
        string Read() => ShardOption.FromSlurm(
            environment.GetValueOrDefault, _scratch[$"s-{environment["SLURM_ARRAY_TASK_ID"]}.json"],
            new(Stream.Null, Stream.Null, TextWriter.Null)).ToString();
        if (expected is null)
            Assert.Contains("no place in that run", Assert.Throws<UsageException>(Read).Message);
        else
            Assert.Equal(expected, Read());
    }

    private static JsonElement[] Points(ToolRun run) => [.. run.Json.GetProperty("points").EnumerateArray()];

    private static long[] Lost(ToolRun run) => [.. Points(run).Select(point => point.GetProperty("lost").GetInt64())];
}
