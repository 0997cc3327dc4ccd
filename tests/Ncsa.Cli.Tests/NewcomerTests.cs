using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Ncsa.Cli.Tests;

/// <summary>Input as people write it before they have read the manual.</summary>
public sealed class NewcomerTests : IDisposable
{
    private const string Simulate = "simulate --phy xor --degrees x^3 --max-frames 5 --threads 1 --format json";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("")]
    [InlineData("--stream")]
    public void A_frame_may_be_one_object(string mode) => Assert.Equal(
        new ToolRun(0, """{"frame":0,"user":1,"payload":"0a"}""" + "\n", "Recovered 1 of 1 user in 1 frame; loss rate 0.\n"),
        ToolRun.Of($"decode - {mode}", """
            {"format":"ncsa-frame","version":1,"field":2,"packetBytes":1,
             "slots":[{"users":[1],"equations":[{"coefficients":[1],"payload":"0a"}]}]}
            """));

    [Fact]
    public void A_misspelt_polynomial_is_named()
    {
        const string File = """
            {"format":"ncsa-frame","version":1,"field":256,"poly":283,"packetBytes":1}
            {"users":[1],"equations":[{"coefficients":[2],"payload":"1b"}]}
            """;
        Assert.StartsWith(
            "ncsa: notice: standard input, line 1: the key \"poly\" in a header is ignored. Did you mean \"polynomial\"?\nRec",
            ToolRun.Of("decode -", File + File).Succeeded().Error);
        Assert.Contains("\"80\"", ToolRun.Of("decode -", File.Replace("poly", "polynomial")).Succeeded().Output);
    }

    [Fact]
    public void A_layer_file_from_Matlab_has_its_threshold()
    {
        string layer = _scratch.Write("layer.json", """
            {"format":"ncsa-phy","version":1,"matrices":[
              {"users":1,"probability":1,"equations":1},{"users":2,"probability":1,"equations":[1,1]}]}
            """);
        JsonElement analysis = ToolRun.Of(["analyze", "--phy", layer, "--degrees", "x^3", "--format", "json"]).Json;
        Assert.Equal(0.173952, analysis.GetProperty("threshold").GetDouble(), 1e-6);
    }

    [Theory]
    [InlineData("generate --degrees x^2 --users 5 --slots 9")]
    public void An_ignored_key_of_a_layer_file_is_named(string command)
    {
        string layer = _scratch.Write(
            "layer.json", """{"format":"ncsa-phy","version":1,"q":4,"matrices":{"users":1,"probability":1,"equations":1}}""");
        Assert.Single(Regex.Matches(ToolRun.Of([.. ToolRun.Split(command), "--phy", layer]).Succeeded().Error, "the key \"q\""));
    }

    [Theory]
    [InlineData("analyze --phy xor --degrees λ(x)=x^2", "--degrees: λ usually means the edge perspective")]
    [InlineData("generate --phy xor --degrees λ(x)=x^2 --users 5 --slots 9", "write Λ(x)=x^3.")]
    [InlineData("analyze --phy xor --degrees x^3 --load 0.1:0.9:0.1", "--load: '0.1:0.9:0.1' gives only 0.1. The order is")]
    [InlineData($"{Simulate} --users 20 --load 0.1:0.9:0.2", "write 0.1:0.2:0.9.")]
    [InlineData("optimize --phy xor --max-degree 3 --lambda 1:3:1", "--lambda: '1:3:1' gives only 1.")]
    [InlineData("generate --phy xor --degrees x^2 --users 2.000 --slots 9", "--users: '2.000' is read as 2.")]
    public void What_was_probably_meant_otherwise_gets_a_notice(string commandLine, string notice) =>
        Assert.Contains(notice, ToolRun.Of(commandLine).Succeeded().Error);

    [Theory]
    [InlineData("analyze --phy xor --degrees x^3 --format json")]
    [InlineData($"{Simulate} --users 20")]
    public void Loads_may_be_listed(string command)
    {
        ToolRun run = ToolRun.Of($"{command} --load 0.6,0.8,1");
        Assert.Equal(
            [0.6, 0.8, 1], run.Json.GetProperty("points").EnumerateArray().Select(p => p.GetProperty("load").GetDouble()));
        Assert.DoesNotContain("notice", run.Error);
    }

    [Theory]
    [InlineData("analyze --phy irsa --degrees x^3", "write xor")]
    [InlineData("optimize --phy CRDSA", "write xor")]
    [InlineData("analyze --phy slotted-aloha --degrees x", "write mud:1")]
    [InlineData("analyze --phy mpr2 --degrees x", "write mud:2")]
    [InlineData("analyze --phy pnc10 --degrees x^3", "Write pnc:10.")]
    [InlineData("analyze --phy mds(2,10) --degrees x^3", "Write mds:2:10.")]
    [InlineData("analyze --phy xor --degrees crdsa", "Write x^2")]
    [InlineData("analyze --phy xor --degrees [0,0,0.5,0.5]", "2:0.5,3:0.5")]
    [InlineData("decode - --decoder SIC", "write peeling")]
    public void A_name_from_the_literature_points_to_ours(string commandLine, string hint) =>
        ToolRun.Of(commandLine).FailedWith(hint);

    [Theory]
    [InlineData("""(?<=:)\[(\{[^{}]*\}|\d+|"\w+")\]""", "$1")]
    [InlineData("""\[\[([\d,]+)\]\]""", "[$1]")]
    [InlineData("""\[\[(\d+)\],\[(\d+)\]\]""", "[$1,$2]", "--decoder batched,peeling --max-errors 1")]
    [InlineData("null", "[]")]
    [InlineData("""(?<=":)([\d.]+|"[^"]*")""", "[$1]")]
    [InlineData("""(?<=":)([\d.]+)""", "\"$1\"")]
    [InlineData("""(?<=[:\[,])(\d+)(?=[,}\]])""", "$1.0e+00")]
    [InlineData("\"frames\"", "\"Frames\"")]
    [InlineData("""(\d)\]""", "$1,]")]
    public void A_result_that_went_through_another_tool_is_still_read(string pattern, string respelling, string options = "")
    {
        ToolRun run = ToolRun.Of($"{Simulate} --users 20 --load 1.5 {options} --output {_scratch["clean"]}").Succeeded();
        string text = Regex.Replace(_scratch.Read("clean"), pattern, respelling);
        Assert.NotEqual(_scratch.Read("clean"), text);
        File.WriteAllText(_scratch["other"], text, Encoding.Unicode);
        Assert.Equal(run.Output, ToolRun.Of(["merge", _scratch["other"], "--format", "json"]).Succeeded().Output);
    }

    [Theory]
    [InlineData("0", "0/3")]
    [InlineData("2", "1/3")]
    [InlineData("4", "2/3")]
    public void A_Slurm_array_that_is_listed_has_its_step_worked_out(string task, string shard)
    {
        Dictionary<string, string> array = new() { ["ID"] = task, ["MIN"] = "0", ["MAX"] = "4", ["COUNT"] = "3", ["STEP"] = "1" };
        var terminal = new Terminal(Stream.Null, Stream.Null, TextWriter.Null);
        Assert.Equal(shard, ShardOption.FromSlurm(name => array[name["SLURM_ARRAY_TASK_".Length..]], null, terminal).ToString());
    }
}
