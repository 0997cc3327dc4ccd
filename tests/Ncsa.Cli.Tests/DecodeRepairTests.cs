using System.Text.Json;

namespace Ncsa.Cli.Tests;

public sealed class DecodeRepairTests
{
    private const string Header = """{"format":"ncsa-frame","version":1,"field":2,"packetBytes":8}""";

    private static readonly string Stem = Path.Join(AppContext.BaseDirectory, "Data", "repair", "repair-gf2");

    [Theory]
    [InlineData("", "batched")]
    [InlineData("--verify --threads 2", "batched")]
    [InlineData("--decoder inactivation", "gaussian")]
    public void Suspects_and_packets_are_those_of_a_separate_implementation(string options, string recovered)
    {
        var expected = JsonElement.Parse(File.ReadAllText($"{Stem}.expected.json"));
        ToolRun run = ToolRun.Of(["decode", $"{Stem}.jsonl", "--repair", .. ToolRun.Split(options)]).Succeeded();
        Assert.Equal(
            from id in expected.GetProperty("recovered").GetProperty(recovered).EnumerateArray()
            select $$"""{"frame":0,"user":{{id}},"payload":"{{expected.GetProperty("packets").GetProperty($"{id}")}}"}""",
            run.Lines);

        string[] log = run.Error.TrimEnd().Split('\n');
        Assert.Equal(
            from pair in expected.GetProperty("suspects").EnumerateArray()
            select $"Suspect in frame 0, slot {pair[0]}, equation {pair[1]}, line {pair[0].GetInt32() + 2}.",
            log[..^3]);
        Assert.Equal("Repair left out 7 equations, and those that were kept agree.", log[^2]);
    }

    [Fact]
    public void A_suspect_is_named_by_its_own_frame_and_line_and_lone_equations_are_unconfirmed()
    {
        ToolRun run = Repair(Header, Says(5, "55"), Header, "", Says(1, "0a"), Says(1, "0b"), Says(1, "0a"), Says(2, "22"));
        Assert.Equal(
            """
            Suspect in frame 1, slot 1, equation 0, line 6.
            Recovered 3 of 3 users in 2 frames; loss rate 0.
            Repair left out 1 equation, and those that were kept agree.
            Packets that no spare equation confirms: 2 of 3.

            """,
            run.Succeeded().Error);
        Assert.Contains("""{"frame":1,"user":1,"payload":"000000000000000a"}""", run.Lines);
    }

    [Fact]
    public void The_same_error_twice_fails_with_status_2_and_its_packet_is_withheld()
    {
        ToolRun run = Repair(Header, Says(1, "0b"), Says(1, "0b"), Says(1, "0a"), Says(1, "0a"), Says(2, "22"));
        Assert.Equal((2, """{"frame":0,"user":2,"payload":"0000000000000022"}""" + "\n"), (run.ExitCode, run.Output));
        Assert.Contains("Repair failed in frame 0, and withheld 1 packet.\n", run.Error);
        Assert.Contains("failed in 1 frame: some packets may be wrong.\n", run.Error);
    }

    [Fact]
    public void A_sound_file_gives_the_packets_that_it_does_without_repair()
    {
        string file = Path.Join(AppContext.BaseDirectory, "Data", "files-v1", "frames.jsonl");
        ToolRun run = ToolRun.Of(["decode", file, "--repair"]).Succeeded();
        Assert.Equal(ToolRun.Of(["decode", file]).Output, run.Output);
        Assert.Contains("Repair found no contradiction.\n", run.Error);
    }

    [Theory]
    [InlineData("--stream", "cannot go with --stream")]
    [InlineData("--window 9", "cannot go with --window")]
    [InlineData("--decoder gaussian", "not gaussian")]
    [InlineData("--decoder reference", "not reference")]
    public void What_does_not_combine_is_refused(string options, string error) =>
        ToolRun.Of($"decode - --repair {options}", Header).FailedWith("--repair", error);

    private static string Says(int user, string lastByte) =>
        $$"""{"users":[{{user}}],"equations":[{"coefficients":[1],"payload":"00000000000000{{lastByte}}"}]}""";

    private static ToolRun Repair(params string[] lines) => ToolRun.Of("decode - --repair", string.Join('\n', lines));
}
