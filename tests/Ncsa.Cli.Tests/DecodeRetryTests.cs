using System.Text.Json;

namespace Ncsa.Cli.Tests;

/// <summary>Retries and numbered slots, in every mode.</summary>
public sealed class DecodeRetryTests
{
    private const string Header = """{"format":"ncsa-frame","version":2,"field":2,"packetBytes":1}""" + "\n";
    private const string Gap = Header + """
        {"slot":100,"users":[1,2],"equations":[{"coefficients":[1,1],"payload":"03"}]}
        {"slot":4000000000000000000,"users":[2],"equations":[{"coefficients":[1],"payload":"02"}]}

        """;

    public static TheoryData<string> Names => ["retry-gf2", "retry-gf251", "retry-gf256"];

    public static TheoryData<string> Modes => ["", "--stream", "--window 10"];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_window_gives_the_packets_of_a_separate_implementation(string name)
    {
        string stem = Path.Join(AppContext.BaseDirectory, "Data", "retry", name);
        var expected = JsonElement.Parse(File.ReadAllText($"{stem}.expected.json"));
        ToolRun run = ToolRun.Of(["decode", $"{stem}.jsonl", "--window", $"{expected.GetProperty("window")}"]).Succeeded();
        Assert.Equal(
            expected.GetProperty("deliveries").EnumerateArray().Select(Delivery).Order(),
            run.Lines.Select(line => Delivery(JsonElement.Parse(line))).Order());
        Assert.Contains($"lost {expected.GetProperty("lost")} of", run.Error, StringComparison.Ordinal);

        static string Delivery(JsonElement each) =>
            $"{each.GetProperty("slot")} {each.GetProperty("user")} {each.GetProperty("payload")}";
    }

    [Fact]
    public void Every_decoder_sees_the_retries()
    {
        // This window is longer than the file, so no id names two packets.
        string file = Path.Join(AppContext.BaseDirectory, "Data", "retry", "retry-gf251.jsonl");
        string[] Packets(string options) =>
        [
            .. ToolRun.Of(["decode", file, .. ToolRun.Split(options)]).Succeeded().Lines.Select(line => JsonElement.Parse(line))
                .Select(line => $"{line.GetProperty("user")} {line.GetProperty("payload")}").Order(),
        ];

        string[] batched = Packets("--window 1000");
        Assert.All(
            ["--verify", "--repair", "--stream --verify", "--decoder reference"], mode => Assert.Equal(batched, Packets(mode)));
        string[] all = Packets("--decoder gaussian");
        Assert.Empty(batched.Except(all));
        Assert.Equal(all, Packets("--decoder inactivation"));
        Assert.Equal(all, Packets("--decoder inactivation --stream"));
        Assert.Empty(Packets("--decoder peeling").Except(batched));
    }

    [Theory]
    [InlineData("", 2)]
    [InlineData("--stream", 2)]
    [InlineData("--window 10", 1)]
    public void A_gap_takes_no_time_and_moves_a_window_on(string mode, int packets) =>
        Assert.Equal(3 * packets, ToolRun.Of($"decode - {mode}", Gap + Gap + Gap).Succeeded().Lines.Length);

    [Fact]
    public void A_layer_is_estimated_from_first_tries()
    {
        ToolRun run = ToolRun.Of("layer -", Gap + """{"retryOf":100,"equations":{"coefficients":[1,0],"payload":"01"}}""");
        Assert.Equal(ToolRun.Of("layer -", Gap).Output, run.Succeeded().Output);
        Assert.Contains("the retries were left out", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_retry_of_a_retired_slot_is_ignored_and_counted()
    {
        ToolRun run =
            ToolRun.Of("decode - --window 10", Gap + """{"retryOf":100,"equations":{"coefficients":[1,0],"payload":"01"}}""");
        Assert.Single(run.Succeeded().Lines);
        Assert.EndsWith("were ignored: 1.\n", run.Error, StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void A_bad_line_is_named(string mode)
    {
        void Refused(string line, string error, string header = Header) =>
            ToolRun.Of($"decode - {mode}", header + """{"slot":5,"users":[1,2]}""" + "\n" + line).FailedWith("line 3", error);
        Refused("""{"retryOf":6}""", "slot 6, which has not come yet");
        Refused("""{"slot":5}""", "slot 5 comes after slot 5");
        Refused("""{"retryOf":5,"equations":[{"coefficients":[1],"payload":"00"}]}""", "1 coefficient for 2 users of slot 5");
        Refused("""{"retryOf":5,"equations":[{"coefficients":[1,1],"payload":"0000"}]}""", "has length 4");
        Refused("""{"retryOf":5,"users":[2,1]}""", "leave out");
        Refused("""{"retryOf":0,"equations":{"coefficients":[1,1]}}""", "\"version\":2", Header.Replace(":2,\"f", ":1,\"f"));
        Refused(
            """{"retryOf":5,"equations":[{"coefficients":1},{"coefficients":0}]}""", "for 2 users", Header.Replace(":1}", ":0}"));
    }
}
