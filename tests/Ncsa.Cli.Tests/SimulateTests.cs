using System.Text.Json;

namespace Ncsa.Cli.Tests;

public class SimulateTests
{
    private const string Traffic = "--phy pnc:10 --degrees 0.25x^2+0.75x^3 --users 30";
    private const string Sweep = $"simulate {Traffic} --load 0.6:0.6:1.8 --decoder peeling,batched --format json";

    [Fact]
    public void A_frame_limit_alone_runs_exactly_that_many_frames()
    {
        JsonElement[] points = Points(ToolRun.Of($"{Sweep} --max-frames 333"));
        Assert.Equal([0.6, 0.6, 1.2, 1.2, 1.8, 1.8], points.Select(point => point.GetProperty("load").GetDouble()));
        Assert.Equal(["peeling", "batched"], points[..2].Select(point => point.GetProperty("decoder").GetString()));
        Assert.All(points, point =>
        {
            double Get(string key) => point.GetProperty(key).GetDouble();
            Assert.Equal((333, 333 * 30), (Get("frames"), Get("users")));
            Assert.Equal(Get("lost") / Get("users"), Get("lossRate"));
            Assert.InRange(Get("lossRate"), Get("lossLow"), Get("lossHigh"));
            Assert.Equal((1 - Get("lossRate")) * 30 / Get("slotsPerFrame"), Get("throughput"), 1e-12);
            Assert.Equal(
                Get("lost"), point.GetProperty("byDegree").EnumerateArray().Sum(each => each.GetProperty("lost").GetInt64()));
        });
    }

    [Fact]
    public void With_no_limit_given_a_run_ends_on_errors_or_else_on_frames()
    {
        JsonElement lossy = Points(ToolRun.Of($"simulate {Traffic} --load 3 --format json"))[0];
        Assert.Equal(("errors", 100), (lossy.GetProperty("stop").GetString(), lossy.GetProperty("frames").GetInt32()));

        var stop = new StopOptions();
        var command = new System.CommandLine.Command("simulate");
        Array.ForEach(stop.All, command.Add);
        Assert.Equal(100_000, stop.GetFrames(command.Parse(""), users: 200));
        Assert.Equal(10_000_000, stop.GetFrames(command.Parse("--max-errors 5"), users: 200));
    }

    [Theory]
    [InlineData("--load 0.5:0.5:1", "0.50 1.00")]
    [InlineData("--load 0.99:0.005:1", "0.990 0.995 1.000")]
    [InlineData("--load 0.50001:0.00001:0.50002", "0.50001 0.50002")]
    [InlineData("--slots 70", "0.4286")]
    public void The_table_tells_the_loads_apart(string options, string loads)
    {
        ToolRun run = ToolRun.Of($"simulate --phy xor --degrees x^3 --users 30 {options} --max-frames 1").Succeeded();
        Assert.Equal(loads.Split(' '), run.Lines[1..].Select(row => ToolRun.Split(row)[1]));
    }

    [Fact]
    public void A_time_limit_ends_a_run_that_nothing_else_would()
    {
        ToolRun run = ToolRun.Of($"{Sweep} --max-seconds 0.05");
        Assert.False(run.Json.GetProperty("complete").GetBoolean());
        Assert.Contains("The time is up", run.Error);
    }

    [Fact]
    public void The_frames_named_as_failing_are_those_that_fail_when_regenerated()
    {
        const string Frames = $"{Traffic} --load 1.3 --poisson --seed 9";
        JsonElement point = Points(ToolRun.Of($"simulate {Frames} --max-frames 25 --list-failures 25 --format json"))[0];
        int Lost(int index)
        {
            ToolRun frame = ToolRun.Of($"generate {Frames} --first-frame {index}").Succeeded();
            int users = JsonElement.Parse(frame.Lines[0]).GetProperty("userCount").GetInt32();
            return users - ToolRun.Of("decode -", frame.Output).Succeeded().Lines.Length;
        }

        int[] lost = [.. Enumerable.Range(0, 25).Select(Lost)];
        Assert.InRange(lost.Count(count => count > 0), 1, 24);
        Assert.Equal(lost.Sum(), point.GetProperty("lost").GetInt32());
        Assert.Equal(
            Enumerable.Range(0, 25).Where(index => lost[index] > 0),
            point.GetProperty("failedFrames").EnumerateArray().Select(index => index.GetInt32()));
    }

    [Fact]
    public void A_run_loses_what_decoding_its_file_through_the_same_window_does()
    {
        const string Runs = "--phy pnc:10 --degrees x^3 --load 1.6 --slots 2000 --span 40 --first-copy now --seed 4";
        using var scratch = new Scratch();
        ToolRun run = ToolRun.Of($"simulate {Runs} --max-frames 3 --output {scratch["run.json"]} --format json");
        JsonElement point = Points(run)[0];
        string Setting(string key) => $"{run.Json.GetProperty(key)}";
        Assert.Equal(("40", "now", "200"), (Setting("span"), Setting("firstCopy"), Setting("window")));
        Assert.InRange(point.GetProperty("medianDelay").GetInt32(), 1, point.GetProperty("p99Delay").GetInt32());
        Assert.InRange(point.GetProperty("meanDelay").GetDouble(), 1, 240);
        Assert.Equal(run.Output, ToolRun.Of($"merge {scratch["run.json"]} --format json").Output);

        string file = ToolRun.Of($"generate {Runs} --frames 3 --packet-bytes 2").Succeeded().Output;
        int recovered = ToolRun.Of("decode - --window 200", file).Succeeded().Lines.Length;
        Assert.InRange(recovered, 1, point.GetProperty("users").GetInt32() - 1);
        Assert.Equal(point.GetProperty("users").GetInt32() - recovered, point.GetProperty("lost").GetInt32());
    }

    [Theory]
    [InlineData("--slots 100 --window 50", "needs --span")]
    [InlineData("--slots 100 --span 20 --window 0", "--window")]
    [InlineData("--slots 100 --span 20 --decoder peeling", "no other decoder")]
    [InlineData("--slots 100 --span 20 --iterations 3", "no iteration cap")]
    [InlineData("--slots 1e10 --span 20", "Take more runs")]
    public void Bad_traffic_without_frames_is_refused(string options, string reason) =>
        ToolRun.Of($"simulate --phy xor --degrees x^3 --load 0.5 {options}").FailedWith(reason);

    [Fact]
    public void Merge_prints_what_the_unsharded_run_does_and_refuses_less()
    {
        using var scratch = new Scratch();
        const string Run = $"{Sweep} --max-frames 200 --max-errors 10";
        string[] files = [scratch["a"], scratch["b"], scratch["c"]];
        foreach (var (index, file) in files.Index())
            ToolRun.Of($"{Run} --shard {index}/3 --output {file}").Succeeded();

        string merged =
            ToolRun.Of($"merge {files[2]} {files[0]} {files[1]} --format json --plot {scratch["loss.svg"]}").Succeeded().Output;
        Assert.Equal(ToolRun.Of(Run).Output, merged);
        Assert.Contains("peeling", scratch.Read("loss.svg"));

        ToolRun.Of($"merge {files[0]} {files[2]}").FailedWith("Missing shards: 1 ", "--partial");
        ToolRun.Of($"merge {files[0]} {files[0]} --partial").FailedWith("Duplicate shard 0/3");
        ToolRun.Of($"merge {scratch["loss.svg"]}").FailedWith("loss.svg", "not a result file");
        ToolRun.Of($"merge {scratch.Write("printed.json", merged)}").FailedWith("not a result file", "the --output files");
        Assert.False(ToolRun.Of($"merge {files[0]} --partial --format json").Json.GetProperty("complete").GetBoolean());
    }

    [Fact]
    public void An_output_file_of_anything_else_is_kept_unless_told_to_restart()
    {
        using var scratch = new Scratch();
        string run = $"{Sweep} --max-frames 5 --output {scratch.Write("out", "notes")}";
        ToolRun.Of(run).FailedWith("not a result file", "another --output");
        Assert.Equal("notes", scratch.Read("out"));

        ToolRun.Of($"{run} --restart").Succeeded();
        string saved = scratch.Read("out");
        ToolRun.Of($"{run} --seed 2").FailedWith("seed is 1, not 2");
        Assert.Contains("Ran 0 frames", ToolRun.Of(run).Succeeded().Error);
        Assert.Equal(saved, scratch.Read("out"));
        Assert.Equal(["out"], scratch.Names);
    }

    [Theory]
    [InlineData(ToolProcess.Terminate, "")]
    [InlineData(ToolProcess.Kill, "--save-seconds 0.01")]
    public void A_signalled_run_keeps_its_work_and_a_rerun_finishes_it(int signal, string options)
    {
        using var scratch = new Scratch();
        string run = $"simulate {Traffic} --load 1 --format json --threads 1", output = $"--output {scratch["run.json"]}";
        using (var process = ToolProcess.Start($"{run} --max-seconds 60 {output} {options}"))
        {
            Assert.Contains("left", process.Error.ReadLine());
            process.Signal(signal);
            Assert.Equal(128 + signal, process.Finish().ExitCode);
        }

        long frames =
            Points(ToolRun.Of($"merge {scratch["run.json"]} --partial --format json"))[0].GetProperty("frames").GetInt64() + 100;
        Assert.True(frames > 100);
        ToolRun rerun = ToolRun.Of($"{run} --max-frames {frames} {output}");
        Assert.Contains("Ran 100 frames", rerun.Error);
        Assert.Equal(frames, Points(rerun)[0].GetProperty("frames").GetInt64());
    }

    [Theory]
    [InlineData(37_000, 37_000, false, "")]
    [InlineData(3, 3, false, ", 3 s left")]
    [InlineData(4, 37_000, true, ", at least 4 s left")]
    [InlineData(30_000, 37_000, true, ", 10.3 h left")]
    public void A_long_wait_is_announced_only_once_it_is_known(double least, double likely, bool isWarm, string text) =>
        Assert.Equal(text, ProgressDisplay.TimeLeft(least, likely, isWarm));

    [Fact]
    public void A_terminal_gets_a_bar_that_is_erased_at_the_end()
    {
        var error = new StringWriter();
        var terminal = new Terminal(Stream.Null, new MemoryStream(), error) { ErrorIsInteractive = true };
        Assert.Equal(0, Tool.Run(ToolRun.Split($"{Sweep} --max-frames 10 --threads 1"), terminal));
        Assert.Matches(@"^\r\e\[K\[#+-+\] 33%, 10 frames, \d+ s left.*\r\e\[KRan 30 frames", error.ToString());
    }

    [Theory]
    [InlineData("", "0/1")]
    [InlineData("ID=2 MIN=0 MAX=3 COUNT=4 STEP=1", "2/4")]
    [InlineData("ID=1 MIN=1 MAX=8 COUNT=8 STEP=1", "0/8")]
    [InlineData("ID=20 MIN=10 MAX=40 COUNT=4 STEP=10", "1/4")]
    [InlineData("ID=1 COUNT=3", "1/3")]
    [InlineData("ID=1 MAX=2", "1/3")]
    [InlineData("ID=1 MIN=0 MAX=7 COUNT=3 STEP=1", null)]
    [InlineData("ID=3 COUNT=3", null)]
    [InlineData("ID=3", null)]
    [InlineData("ID=x COUNT=3", null)]
    public void A_Slurm_array_names_the_shard_if_its_tasks_are_evenly_spaced(string variables, string? shard)
    {
        var environment = ToolRun.Split(variables).Select(each => each.Split('='))
            .ToDictionary(pair => "SLURM_ARRAY_TASK_" + pair[0], pair => pair[1]);
        string Read() => ShardOption.FromSlurm(
            environment.GetValueOrDefault, output: null, new(Stream.Null, Stream.Null, TextWriter.Null)).ToString();
        if (shard is null)
            Assert.Contains("--shard", Assert.Throws<UsageException>(Read).Message);
        else
            Assert.Equal(shard, Read());
    }

    [Theory]
    [InlineData("--shard 4/4", "no shard 4/4")]
    [InlineData("--shard 1", "I/N")]
    [InlineData("--max-frames 0", "at least 1")]
    [InlineData("--decoder gaussian --iterations 3", "iteration cap")]
    [InlineData("--output -", "--format json")]
    [InlineData("--output no-such-directory/out", "no such directory")]
    [InlineData("--output same.svg --plot same.svg", "the same file")]
    public void A_bad_option_is_refused_before_any_work(string options, string reason) =>
        ToolRun.Of($"simulate {Traffic} --load 1 --max-seconds 600 {options}").FailedWith(reason);

    [Fact]
    public void Frames_too_large_for_gaussian_point_to_inactivation() =>
        ToolRun.Of("simulate --phy xor --degrees x^3 --users 1e5 --load 0.5 --decoder gaussian --threads 1")
            .FailedWith("the limit is 1 GiB", "--decoder inactivation");

    private static JsonElement[] Points(ToolRun run) => [.. run.Json.GetProperty("points").EnumerateArray()];
}
