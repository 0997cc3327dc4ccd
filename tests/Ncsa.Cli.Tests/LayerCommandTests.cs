using System.Text.Json;

namespace Ncsa.Cli.Tests;

public sealed class LayerCommandTests : IDisposable
{
    private const string Header = """{"format":"ncsa-frame","version":1,"field":2,"packetBytes":0}""";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Matrices_that_differ_only_in_the_order_of_users_are_one()
    {
        ToolRun run = ToolRun.Of("layer -", string.Join('\n',
            Header, Slot(3, "1,1,0", "0,1,1"), Slot(3, "0,1,1", "1,0,1"), Slot(0), Slot(1, "1"),
            Header, Slot(3, "1,0,1", "1,1,0"), Slot(3)));

        Assert.Equal(
            ["1 1 [[1]]", "3 0.75 [[1,1,0], [1,0,1]]", "3 0.25 []"],
            run.Json.GetProperty("matrices").EnumerateArray().Select(matrix =>
                $"{matrix.GetProperty("users")} {matrix.GetProperty("probability")} {matrix.GetProperty("equations")}"));
        Assert.Contains("never seen, so in this layer they yield nothing: 2.", run.Error);
        Assert.Contains("too rarely to trust: 1 (1 slot), 3 (4 slots).", run.Error);
    }

    [Theory]
    [InlineData("pnc:6")]
    [InlineData("random:2:5 --field 4")]
    [InlineData("xor:4 --field 3")]
    [InlineData("mud:3 --field 256 --polynomial 0x11B")]
    public void A_recording_of_a_layer_gives_that_layer_back(string phy)
    {
        static double Loss(string layer) => ToolRun.Of($"analyze --phy {layer} --degrees x^2 --load 0.9 --format json")
            .Json.GetProperty("points")[0].GetProperty("lossRate").GetDouble();
        string frames = Record(phy, slots: 20_000);
        ToolRun.Of($"layer - --output {_scratch["layer.json"]}", frames).Succeeded();

        // The field is given again, so that the file must agree with it.
        Assert.Equal(1, Loss(string.Join(' ', phy.Split(' ')[1..].Prepend(_scratch["layer.json"]))) / Loss(phy), 0.1);
    }

    [Fact]
    public void Random_coefficients_are_only_a_sample()
    {
        ToolRun run = ToolRun.Of("layer -", Record("mds:2", slots: 1000));
        Assert.Equal(JsonValueKind.Array, run.Json.GetProperty("matrices").ValueKind);
        Assert.Contains("seen only once", run.Error);
    }

    [Theory]
    [InlineData(Header + "\n{\"users\":[1,1],\"equations\":[]}", "standard input, line 2")]
    [InlineData(Header, "no slot with a user")]
    [InlineData(Header + "\n{\"users\":[1],\"equations\":[{\"coefficients\":[2],\"payload\":\"\"}]}", "standard input, line 2")]
    [InlineData(Header + "\n{\"format\":\"ncsa-frame\",\"version\":1,\"field\":3,\"packetBytes\":0}", "A layer has one field")]
    public void A_bad_recording_leaves_the_output_as_it_was(string input, string expected)
    {
        ToolRun.Of($"layer - --output {_scratch.Write("layer.json", "kept")}", input).FailedWith(expected);
        Assert.Equal("kept", _scratch.Read("layer.json"));
    }

    [Fact]
    public void The_recording_is_never_replaced() =>
        ToolRun.Of($"layer {_scratch.Write("a.jsonl", Header)} --output {_scratch["a.jsonl"]}").FailedWith("would replace");

    private static string Record(string phy, int slots) =>
        ToolRun.Of($"generate --phy {phy} --degrees x^3 --slots {slots} --load 1 --packet-bytes 0").Succeeded().Output;

    private static string Slot(int users, params string[] equations) => $$"""
        {"users":[{{string.Join(',', Enumerable.Range(0, users))}}],"equations":[{{string.Join(',',
            equations.Select(equation => $$"""{"coefficients":[{{equation}}],"payload":""}"""))}}]}
        """;
}
