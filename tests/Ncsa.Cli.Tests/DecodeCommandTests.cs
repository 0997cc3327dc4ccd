using System.Text.Json;
using Ncsa.Kernels;

namespace Ncsa.Cli.Tests;

public sealed class DecodeCommandTests
{
    private static readonly string Conformance = Path.Join(AppContext.BaseDirectory, "Data", "conformance");
    private static readonly string Example = File.ReadAllText(Path.Join(Conformance, "paper-example.jsonl"));

    public static TheoryData<string> Frames =>
        [.. Directory.GetFiles(Conformance, "*.jsonl").Select(file => Path.GetFileNameWithoutExtension(file))];

    [Theory]
    [MemberData(nameof(Frames))]
    public void Every_decoder_writes_the_expected_packets_in_order(string name)
    {
        (string Options, string Expected)[] cases =
        [
            ("", "batched"),
            ("--decoder peeling", "peeling"),
            ("--decoder reference", "batched"),
            ("--decoder inactivation --verify", "gaussian"),
            ("--decoder gaussian", "gaussian"),
            ("--iterations 1", "batchedAfter1"),
            ("--iterations 3 --threads 2", "batchedAfter3"),
            .. Kernel.Usable.Select(kernel => ($"--kernel {kernel.Name}", "batched")),
        ];
        Assert.All(cases, each => Assert.Equal(ExpectedLines(name, each.Expected), Decode(name, each.Options).Lines));
    }

    [Theory]
    [MemberData(nameof(Frames))]
    public void Streaming_writes_the_same_packets(string name)
    {
        Assert.Equal(ExpectedLines(name, "batched").Order(), Decode(name, "--stream").Lines.Order());
        Assert.Equal(ExpectedLines(name, "gaussian").Order(), Decode(name, "--stream --decoder inactivation").Lines.Order());
    }

    [Theory]
    [InlineData("")]
    [InlineData("--stream")]
    public void One_file_may_mix_fields_and_packet_lengths(string options)
    {
        string[] names = [.. Frames.Select(row => row.Data)];
        string file = string.Concat(names.Select(name => File.ReadAllText(Path.Join(Conformance, $"{name}.jsonl"))));
        IEnumerable<string> expected = names.SelectMany((name, frame) => ExpectedLines(name, "gaussian", frame));
        Assert.Equal(expected.Order(), ToolRun.Of($"decode - --decoder inactivation {options}", file).Succeeded().Lines.Order());
    }

    [Fact]
    public async Task Streaming_answers_while_the_pipe_is_still_open()
    {
        using var tool = ToolProcess.Start("decode - --stream");
        await tool.Input.WriteAsync(Example.TrimEnd());
        foreach (string line in ExpectedLines("paper-example", "batched"))
        {
            CancellationToken cancelled = TestContext.Current.CancellationToken;
            Assert.Equal(line, await tool.Output.ReadLineAsync(cancelled).AsTask().WaitAsync(TimeSpan.FromMinutes(1), cancelled));
        }

        Assert.Equal("", tool.Finish().Succeeded().Output);
    }

    [Fact]
    public void Frames_are_numbered_and_the_summary_counts_users_that_no_slot_names()
    {
        string second = Example.Replace("\"userCount\":4", "\"userCount\":6", StringComparison.Ordinal);
        ToolRun run = ToolRun.Of("decode -", Example + second).Succeeded();
        Assert.Equal(
            [.. ExpectedLines("paper-example", "batched"), .. ExpectedLines("paper-example", "batched", frame: 1)], run.Lines);
        Assert.Equal("Recovered 4 of 10 users in 2 frames; loss rate 0.6.\n", run.Error);
    }

    [Theory]
    [InlineData("")]
    [InlineData("--stream --decoder inactivation")]
    public void Numbers_in_a_header_reserve_no_memory(string options)
    {
        string file = $$"""
            {"format":"ncsa-frame","version":1,"field":2,"packetBytes":16777216,"userCount":100000000}
            {"users":[{{string.Join(',', Enumerable.Range(0, 8000))}}],"equations":[]}
            """;
        long before = GC.GetAllocatedBytesForCurrentThread();
        ToolRun run = ToolRun.Of($"decode - --verify {options}", file).Succeeded();
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 8 << 20);
        Assert.StartsWith("Recovered 0 of 100000000 users", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Streaming_reserves_no_packets_for_users_that_are_in_no_equation()
    {
        string payload = new('a', 200_000);
        string file = $$"""
            {"format":"ncsa-frame","version":1,"field":2,"packetBytes":100000}
            {"users":[7],"equations":[{"coefficients":[1],"payload":"{{payload}}"}]}
            {"users":[{{string.Join(',', Enumerable.Range(0, 8000))}}],"equations":[]}
            """;
        long before = GC.GetAllocatedBytesForCurrentThread();
        ToolRun run = ToolRun.Of("decode - --stream", file).Succeeded();
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 32 << 20);
        Assert.Equal([$$"""{"frame":0,"user":7,"payload":"{{payload}}"}"""], run.Lines);
        Assert.StartsWith("Recovered 1 of 8000 users", run.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--iterations 1", "The cap of 1 iteration stopped 1 frame.")]
    [InlineData("--decoder inactivation --max-inactivated 0", "The inactivation budget stopped 1 frame")]
    [InlineData("--decoder inactivation --max-inactivated 0 --stream", "The inactivation budget stopped 1 frame")]
    public void The_summary_says_what_stopped_the_decoder(string options, string expected) =>
        Assert.Contains(expected, Decode("gf2-pnc-overloaded", options).Error, StringComparison.Ordinal);

    [Theory]
    [InlineData("")]
    [InlineData("--stream")]
    public void Verify_names_contradicting_slots_and_exits_with_2(string options)
    {
        const string Contradiction = """{"users":[3,2],"equations":[{"coefficients":[0,0],"payload":"00000001"}]}""";
        string file = $"{Example}{Example}\n{Contradiction}\n";
        ToolRun run = ToolRun.Of($"decode - --verify {options}", file);
        Assert.Equal((2, 4), (run.ExitCode, run.Lines.Length));
        Assert.StartsWith("Contradiction in frame 1, slot 2, line 8.\nRecovered", run.Error, StringComparison.Ordinal);
        Assert.Equal(run.Output, ToolRun.Of("decode -", file).Succeeded().Output);
    }

    [Theory]
    [InlineData("decode", "decode")]
    [InlineData("decode missing.jsonl", "missing.jsonl")]
    [InlineData("decode - --decoder guess", "batched")]
    [InlineData("decode - --decoder gaussian --iterations 2", "iteration cap")]
    [InlineData("decode - --decoder gaussian --max-memory 10", "Raise --max-memory")]
    [InlineData("decode - --decoder gaussian --max-memory 0.01KiB", "the limit is 10 bytes")]
    [InlineData("decode - --stream --decoder peeling", "not peeling")]
    [InlineData("decode - --stream --iterations 2", "no iterations")]
    [InlineData("decode - --max-memory lots", "not a size")]
    [InlineData("decode a.jsonl --output ./a.jsonl", "would replace the frame file")]
    public void What_cannot_be_done_is_refused(string commandLine, string expected) =>
        Assert.Equal("", ToolRun.Of(commandLine, Example).FailedWith(expected).Output);

    private static ToolRun Decode(string name, string options) =>
        ToolRun.Of(["decode", Path.Join(Conformance, $"{name}.jsonl"), .. ToolRun.Split(options)]).Succeeded();

    private static string[] ExpectedLines(string name, string decoder, int frame = 0)
    {
        var expected = JsonElement.Parse(File.ReadAllText(Path.Join(Conformance, $"{name}.expected.json")));
        JsonElement packets = expected.GetProperty("packets");
        return [.. expected.GetProperty("recovered").GetProperty(decoder).EnumerateArray().Select(id => id.GetUInt64()).Order()
            .Select(id => $$"""{"frame":{{frame}},"user":{{id}},"payload":"{{packets.GetProperty($"{id}")}}"}""")];
    }
}
