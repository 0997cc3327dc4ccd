using System.Text.Json;
using System.Text.RegularExpressions;
using Ncsa.Decode;

namespace Ncsa.Cli.Tests;

public sealed partial class AnonymousTests : IDisposable
{
    private const string Header = """{"format":"ncsa-frame","version":2,"field":2,"packetBytes":9,"anonymous":true,""";
    private const string Generate = "generate --anonymous --degrees x^3 ";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("anonymous-frame")]
    [InlineData("anonymous-counters")]
    [InlineData("anonymous-window")]
    public void Packets_are_those_of_a_separate_implementation(string name)
    {
        string stem = Path.Join(AppContext.BaseDirectory, "Data", "anonymous", name);
        var expected = JsonElement.Parse(File.ReadAllText($"{stem}.expected.json")).GetProperty("packets").EnumerateArray();
        ToolRun run = ToolRun.Of(["decode", $"{stem}.jsonl"]).Succeeded();
        Assert.Equal(expected.Select(each => each.GetRawText()).Order(), run.Lines.Order());
        Assert.StartsWith($"Recovered {run.Lines.Length} packets in ", run.Error);
    }

    [Theory]
    [InlineData("--phy pnc:10 --users 300 --load 1.1 --frames 3")]
    [InlineData("--phy pnc:10 --slots 200 --load 1.1 --poisson --packet-bytes 10")]
    [InlineData("--phy capture:30:0 --slots 200 --load 2 --frames 2")]
    [InlineData("--phy capture:30:0 --slots 1200 --span 50 --load 2")]
    [InlineData("--phy xor --slots 2000 --span 200 --load 0.5 --frames 2")]
    public void What_is_generated_decodes_to_what_was_sent(string traffic)
    {
        ToolRun file = ToolRun.Of([.. ToolRun.Split(Generate + traffic), "--packets", _scratch["sent"]]).Succeeded();
        Assert.DoesNotContain("users", file.Output, StringComparison.Ordinal);
        Assert.Equal(traffic.Split(' ')[1] is "capture:30:0", file.Output.Contains("retryOf", StringComparison.Ordinal));
        string[] sent = File.ReadAllLines(_scratch["sent"]);
        Assert.InRange(sent.Length, 150, 3000);
        Assert.Equal(sent.Order(), ToolRun.Of("decode -", file.Output).Lines.Select(line => Slot().Replace(line, "")).Order());
    }

    [Fact]
    public void Retries_and_gaps_keep_to_the_window_and_a_packet_may_have_arrived_before_slot_0()
    {
        byte[] early = new byte[9], late = new byte[9];
        Tag.Seal([1], copies: 2, start: 65_535, positions: 2, early, new int[2]);
        Tag.Seal([2], copies: 2, start: 1L << 40, positions: 2, late, new int[2]);
        string file = $$"""
            {{Header}}"span":2}
            {"payloads":["000000000000000001"]}
            {"slot":5,"payloads":[]}
            {"retryOf":0,"payloads":["{{Convert.ToHexString(early)}}"]}
            {"slot":{{1L << 40}},"payloads":["{{Convert.ToHexString(late)}}"]}
            """;
        ToolRun wide = ToolRun.Of("decode -", file).Succeeded(), narrow = ToolRun.Of("decode - --window 5", file).Succeeded();
        Assert.Equal(
            [
                """{"frame":0,"body":"01","copies":[-1,0],"slot":5}""",
                """{"frame":0,"body":"02","copies":[1099511627776,1099511627777],"slot":1099511627776}""",
            ],
            wide.Lines);
        Assert.Contains("1 slot closed unexplained", wide.Error, StringComparison.Ordinal);
        Assert.Equal(wide.Lines[1..], narrow.Lines);
        Assert.Contains("were ignored: 1", narrow.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("\"span\":30}", "--window 29", "line 1", "shorter than the span")]
    [InlineData("\"span\":65537}", "", "line 1", "65536")]
    [InlineData("\"slotCount\":100000000}", "", "line 1", "16777216")]
    [InlineData("\"slotCount\":9}", "--window 8", "line 1", "do not fit")]
    [InlineData("\"slotCount\":9}", "--repair", "line 1", "--repair needs to know who sent")]
    [InlineData("\"slotCount\":9}", "--decoder peeling", "line 1", "--decoder peeling needs")]
    [InlineData("\"slotCount\":9}\n{\"payloads\":[\"00\"]}", "", "line 2", "payload")]
    [InlineData("\"slotCount\":9}\n{\"users\":[1],\"payloads\":[]}", "", "line 2", "users")]
    [InlineData("\"slotCount\":1}\n{\"payloads\":[]}\n{\"payloads\":[]}", "", "line 3", "slot")]
    [InlineData("\"slotCount\":9}\n{\"retryOf\":0,\"payloads\":[]}", "", "line 2", "not come")]
    public void A_bad_file_is_refused_with_its_line(string rest, string flags, string line, string reason) =>
        ToolRun.Of($"decode - {flags}", Header + rest).FailedWith(line, reason);

    [Theory]
    [InlineData("--phy mds:2 --users 9 --slots 9", "GF(2)")]
    [InlineData("--phy xor --users 9 --slots 9 --packet-bytes 8", "not 8")]
    [InlineData("--phy xor --users 300 --slots 500 --packet-bytes 9", "tell 300 users apart")]
    [InlineData("--phy xor --load 0.5 --slots 9 --span 65537", "not 65537")]
    [InlineData("--phy xor --load 0.5 --slots 9 --span 9 --first-copy now", "cannot be fixed")]
    public void Traffic_that_tags_cannot_carry_is_refused(string traffic, string reason) =>
        ToolRun.Of(Generate + traffic).FailedWith(reason);

    [Fact]
    public void Bench_times_frames_and_a_window_and_verifies_them()
    {
        const string Bench = "bench --intake anonymous --users 20000 --packet-bytes 16 --seconds 0.001 --format json --workload";
        var results = ToolRun.Of($"{Bench} cell,million-gf256,endless").Json.GetProperty("results").EnumerateArray().ToList();
        Assert.Equal(["cell", "endless"], results.Select(result => result.GetProperty("workload").GetString()));
        Assert.All(results, result =>
        {
            Assert.Equal("anonymous", result.GetProperty("intake").GetString());
            Assert.True(result.GetProperty("verified").GetBoolean() && result.GetProperty("receiveSeconds").GetDouble() > 0);
            Assert.InRange(result.GetProperty("recovered").GetInt32(), 19_900, 20_000);
        });
        ToolRun.Of($"{Bench} million-gf256").FailedWith("GF(2)");
    }

    [GeneratedRegex(""","slot":\d+""")]
    private static partial Regex Slot();
}
