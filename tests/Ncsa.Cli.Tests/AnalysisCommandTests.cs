using System.Text.Json;
using System.Xml.Linq;

namespace Ncsa.Cli.Tests;

public sealed class AnalysisCommandTests : IDisposable
{
    private const string Standard = "--phy pnc:10 --degrees 0.2362x^2+0.7417x^3+0.0221x^10";
    private const string SmallTarget = "--phy xor --slots 30 --loss 0.01 --max-degree 4 --effort 0.002";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Analyze_reports_the_threshold_and_each_load()
    {
        JsonElement report = ToolRun.Of($"analyze {Standard} --load 1.65:0.08:1.73 --format json").Json;
        Assert.Equal(1.71434, report.GetProperty("threshold").GetDouble(), 5e-6);
        Assert.Equal([1.65, 1.73], Column(report, "load"));
        Assert.Equal([0.9996919, 0.3757713], Column(report, "recovered").Select(value => Math.Round(value, 7)));
        Assert.All(Column(report, "bound"), bound => Assert.InRange(bound, 1.86, 1.881));

        JsonElement capped = ToolRun.Of($"analyze {Standard} --load 1.65 --iterations 5 --format json").Json;
        Assert.Equal(0.3696054, Assert.Single(Column(capped, "recovered")), 5e-8);
    }

    [Theory]
    [InlineData("xor")]
    [InlineData("mud:1")]
    [InlineData("mds:40")]
    public void Without_a_load_analyze_sweeps_past_the_threshold(string phy)
    {
        JsonElement report = ToolRun.Of($"analyze --phy {phy} --degrees x^2 --format json").Json;
        double[] loads = Column(report, "load");
        Assert.InRange(loads.Length, 8, 20);
        Assert.InRange(report.GetProperty("threshold").GetDouble(), loads[0], loads[^2]);
    }

    [Fact]
    public void Analyze_gives_the_floor_of_a_frame_size_and_says_where_it_ends()
    {
        ToolRun run = ToolRun.Of("analyze --phy xor --degrees 0.86x^3+0.14x^8 --slots 172 --load 0.2:0.3:0.8 --format json");
        Assert.Equal([34, 86, 137], Column(run.Json, "users"));
        Assert.Equal(3.0e-5, Column(run.Json, "floor")[0], 1e-6);
        Assert.Equal(
            [true, true, false],
            run.Json.GetProperty("points").EnumerateArray().Select(each => each.GetProperty("floorHolds").GetBoolean()));
        Assert.Contains("At load 0.8, the waterfall", run.Error);
        Assert.Contains(
            "\"floor\": null", ToolRun.Of("analyze --phy xor --degrees x^3 --slots 9 --load 0.1 --format json").Output);
    }

    [Fact]
    public void Coupled_traffic_sustains_loads_at_which_frames_collapse()
    {
        JsonElement report = ToolRun.Of("analyze --phy pnc:10 --degrees x^3 --coupled --load 1.8:0.1:1.9 --format json").Json;
        Assert.Equal(1.872, report.GetProperty("threshold").GetDouble(), 5e-4);
        Assert.Equal(1.632, report.GetProperty("frameThreshold").GetDouble(), 5e-4);
        Assert.Equal([true, false], Column(report, "lossRate").Select(loss => loss < 1e-3));
    }

    [Theory]
    [InlineData("mud:2", "η = 0.99 binds for mud:2: sending one copy at load 1.61 delivers 0.84 packets a slot")]
    [InlineData("pnc:10", "")]
    [InlineData("xor", "")]
    public void Optimize_says_when_eta_sets_the_rate(string phy, string notice)
    {
        string error = ToolRun.Of($"optimize --phy {phy} --max-degree 6").Succeeded().Error;
        Assert.Contains(notice, error);
        Assert.Equal(notice == "", error == "");
    }

    [Fact]
    public void Simulate_repeats_the_confirmation_of_a_design()
    {
        JsonElement best = ToolRun.Of($"optimize {SmallTarget} --format json").Json.GetProperty("best");
        JsonElement point = ToolRun.Of($"simulate --phy xor --slots 30 --degrees {best.GetProperty("degrees")} --format json "
            + $"--load {best.GetProperty("load")} --seed {best.GetProperty("frameSeed")} "
            + $"--max-frames {best.GetProperty("frames")}").Json.GetProperty("points")[0];

        Assert.Equal("confirmed", best.GetProperty("verdict").GetString());
        Assert.All(
            ["lossRate", "lossLow", "lossHigh"], key => Assert.Equal($"{point.GetProperty(key)}", $"{best.GetProperty(key)}"));
    }

    [Theory]
    [InlineData("--phy random:2 --loss 1e-6 --max-degree 4", "out of reach", JsonValueKind.Null)]
    [InlineData("--phy xor --loss 1e-7 --max-degree 8 --effort 0.001", "too rare to measure", JsonValueKind.Object)]
    public void A_design_that_cannot_be_trusted_says_why(string options, string notice, JsonValueKind best)
    {
        ToolRun run = ToolRun.Of($"optimize --slots 100 {options} --format json");
        Assert.Contains(notice, run.Error);
        Assert.Equal(best, run.Json.GetProperty("best").ValueKind);
    }

    // The verdict depends on how many frames the time allowed, and only a design that missed is not offered as the best.
    [Fact]
    public void A_search_that_is_cut_short_says_so_and_shows_its_design()
    {
        ToolRun run = ToolRun.Of("optimize --slots 100 --phy xor --loss 1e-3 --max-degree 4 --max-seconds 0.001 --format json");
        JsonElement design = run.Json.GetProperty("points")[0];
        bool missed = design.GetProperty("verdict").GetString() == "missed";

        Assert.Contains("cut the search short", run.Error);
        Assert.True(design.GetProperty("cutShort").GetBoolean());
        Assert.Equal(missed ? JsonValueKind.Null : JsonValueKind.Object, run.Json.GetProperty("best").ValueKind);
        Assert.Equal(missed, run.Error.Contains("was not reached", StringComparison.Ordinal));
    }

    [Fact]
    public void Notices_go_to_standard_error()
    {
        ToolRun run = ToolRun.Of("analyze --phy xor --degrees 1:0.33,2:0.33,3:0.33 --format json");
        Assert.Equal(0, run.Json.GetProperty("threshold").GetDouble());
        Assert.Contains("sum to 0.99, and were normalised", run.Error);
        Assert.Contains("The threshold is 0", run.Error);
    }

    [Fact]
    public void The_field_matters_to_random_equations()
    {
        static double Threshold(string layer) =>
            ToolRun.Of($"analyze --phy {layer} --degrees x^3 --format json").Json.GetProperty("threshold").GetDouble();
        Assert.Equal(Threshold("mds:2"), Threshold("random:2 --field 2^32"), 1e-8);
        Assert.True(Threshold("random:2") < Threshold("random:2 --field 16"));
    }

    [Fact]
    public void A_layer_file_is_analysed_even_with_a_comma_in_its_name()
    {
        string path = _scratch.Write("a,b.json", """
            {"format":"ncsa-phy","version":1,"matrices":[
                {"users":1,"probability":1,"equations":[[1]]}, {"users":2,"probability":1,"equations":[[1,1]]}]}
            """);
        static double Rate(string phy) =>
            Column(ToolRun.Of(["optimize", "--phy", phy, "--lambda", "2", "--format", "json"]).Json, "rate")[0];
        Assert.Equal(Rate("xor:2"), Rate(path), 1e-5);
    }

    [Theory]
    [InlineData("analyze --degrees x^2")]
    [InlineData("optimize --lambda 1")]
    public void An_ignored_key_of_a_layer_file_is_named(string command)
    {
        string path = _scratch.Write("layer.json", """
            {"format":"ncsa-phy","version":1,"feild":4,"matrices":[{"users":1,"probability":1,"equations":[[1]]}]}
            """);
        Assert.Contains("feild", ToolRun.Of($"{command} --phy {path}").Succeeded().Error);
    }

    [Fact]
    public void An_optimised_distribution_can_be_pasted()
    {
        JsonElement best = ToolRun.Of("optimize --phy xor --max-degree 4 --format json").Json.GetProperty("best");
        ToolRun analysis = ToolRun.Of($"analyze --phy xor --degrees {best.GetProperty("degrees")} --format json");

        double designRate = best.GetProperty("designRate").GetDouble();
        Assert.InRange(designRate, 0.86, 0.87);
        Assert.InRange(analysis.Json.GetProperty("threshold").GetDouble(), designRate, designRate + 0.002);
        Assert.Equal("", analysis.Error);
    }

    [Fact]
    public void An_infeasible_point_is_a_result_and_not_an_error()
    {
        JsonElement report = ToolRun.Of("optimize --phy pnc:10 --lambda 9:1:10 --format json").Json;
        Assert.Equal(JsonValueKind.Null, report.GetProperty("points")[1].GetProperty("rate").ValueKind);
        Assert.True(JsonElement.DeepEquals(report.GetProperty("points")[0], report.GetProperty("best")));

        Assert.Contains("infeasible", ToolRun.Of("optimize --phy pnc:10 --lambda 10").Succeeded().Output);
        JsonElement hopeless = ToolRun.Of("optimize --phy xor --max-degree 1 --format json").Json;
        Assert.Equal(JsonValueKind.Null, hopeless.GetProperty("best").ValueKind);
    }

    [Theory]
    [InlineData("optimize --phy pnc:10,pnc-printed:10 --lambda 2:2:10", "Network coding (pnc:10)|bound for any decoder")]
    [InlineData("optimize --phy xor,mud:2 --lambda 1:1:3", "Multiuser detection (mud:2)|bound for xor|bound for mud:2")]
    [InlineData("optimize --phy xor --max-degree 1 --label One --caption Two --y-label Three", "One|Two|Three")]
    [InlineData($"optimize {SmallTarget}", "target|batched BP, error floor")]
    [InlineData($"analyze {Standard} --load 1.6", "f(x), one iteration|the iterations")]
    [InlineData($"analyze {Standard} --iterations 5", "batched BP, 5 iterations|bound for any decoder")]
    [InlineData("analyze --phy xor --degrees x^3 --coupled --load 0.8", "no frames, endless span|Collisions (xor), Λ = x³")]
    [InlineData("analyze --phy xor --degrees x^3 --slots 50", "Collisions (xor), Λ = x³, frames of 50 slots, batched BP")]
    public void Plots_name_their_curves(string commandLine, string legend)
    {
        ToolRun.Of($"{commandLine} --plot \"{_scratch["plot.svg"]}\"").Succeeded();
        string[] texts = [.. XElement.Load(_scratch["plot.svg"]).Descendants().Select(element => element.Value)];
        Assert.All(legend.Split('|'), name => Assert.Contains(name, texts));
    }

    [Theory]
    [InlineData("analyze --degrees x^3", "--phy")]
    [InlineData("analyze --phy xor", "--degrees")]
    [InlineData("analyze --phy xor --degrees 0.5x^2+", "--degrees: At character 8")]
    [InlineData("analyze --phy xor --degrees x^3 --eta 1", "cannot be 1")]
    [InlineData("analyze --phy xor --degrees x^3 --load 1e6", "λ must be from 0 to 100000")]
    [InlineData("analyze --phy xor --degrees x^3 --iterations 2e9", "1000000 iterations")]
    [InlineData("analyze --phy pnc-printed --degrees x^3", "pnc-printed:N")]
    [InlineData("analyze --phy xor --degrees x^3 --slots 2", "cannot send 3 copies")]
    [InlineData("analyze --phy xor --degrees x^3 --slots 50 --coupled", "--slots and --coupled")]
    [InlineData("analyze --phy xor --degrees x^3 --label A", "--label is for a figure, and needs --plot")]
    [InlineData("optimize --phy xor --slots 100", "needs both --slots and --loss")]
    [InlineData("optimize --phy xor --slots 100 --loss 0.9", "at most 0.5")]
    [InlineData("optimize --phy xor --slots 1e6 --loss 0.01", "1 to 10000 slots")]
    [InlineData("optimize --phy xor --slots 100 --loss 0.01 --eta 0.9", "--eta is for very large frames")]
    [InlineData("optimize --phy pnc-printed:10 --slots 100 --loss 0.01", "cannot be simulated")]
    [InlineData("optimize --phy xor --eta 0.9995 --epsilon 0.001", "η(1 + ε)")]
    [InlineData("optimize --phy xor --epsilon -1", "negative")]
    [InlineData("optimize --phy xor --max-degree 1001", "1 to 1000")]
    [InlineData("optimize --phy xor --plot rates.eps", ".pdf, .png or .svg")]
    [InlineData("optimize --phy xor --plot no/such/rates.png", "no such directory")]
    public void Bad_input_is_refused(string commandLine, string expected) =>
        Assert.Equal("", ToolRun.Of(commandLine).FailedWith(expected).Output);

    [Fact]
    public void No_locale_changes_a_result()
    {
        const string CommandLine = "analyze --phy xor --degrees 2:0.5,3:0.5 --load 0.5:0.25:1";
        using var german = ToolProcess.Start(CommandLine, ("LC_ALL", "de_DE.UTF-8"));
        Assert.Equal(ToolRun.Of(CommandLine).Succeeded(), german.Finish());
    }

    private static double[] Column(JsonElement report, string key) =>
        [.. report.GetProperty("points").EnumerateArray().Select(point => point.GetProperty(key).GetDouble())];
}
