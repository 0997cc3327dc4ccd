using System.Text.Json;

namespace Ncsa.Cli.Tests;

public sealed class DecodeWindowTests : IDisposable
{
    private const string Header = """{"format":"ncsa-frame","version":1,"field":2,"packetBytes":1,"userCount":1}""";
    private const string Sum = """{"users":[1,2],"equations":[{"coefficients":[1,1],"payload":"03"}]}""";
    private const string Two = """{"users":[2],"equations":[{"coefficients":[1],"payload":"02"}]}""";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("window-gf2")]
    [InlineData("window-gf256")]
    public void Packets_and_losses_are_those_of_a_separate_implementation(string name)
    {
        string stem = Path.Join(AppContext.BaseDirectory, "Data", "window", name);
        var expected = JsonElement.Parse(File.ReadAllText($"{stem}.expected.json"));
        string[] deliveries = [.. expected.GetProperty("deliveries").EnumerateArray().Select(each => Packet(
            0, each.GetProperty("user").GetInt64(), each.GetProperty("slot").GetInt32(), $"{each.GetProperty("payload")}"))];
        int lost = expected.GetProperty("lost").GetInt32();

        ToolRun run = ToolRun.Of(
            ["decode", $"{stem}.jsonl", "--window", $"{expected.GetProperty("window")}", "--lost", _scratch["lost"]]);
        Assert.Equal(deliveries.Order(), run.Succeeded().Lines.Order());
        Assert.Equal(deliveries.Select(SlotOf), run.Lines.Select(SlotOf));
        Assert.Equal(lost, File.ReadLines(_scratch["lost"]).Distinct().Count());
        Assert.StartsWith($"Recovered {deliveries.Length} and lost {lost} of {deliveries.Length + lost} packets in ", run.Error);

        static int SlotOf(string line) => JsonElement.Parse(line).GetProperty("slot").GetInt32();
    }

    [Fact]
    public void A_slot_without_equations_moves_the_window_on()
    {
        Assert.Equal([Packet(0, 2, 2, "02"), Packet(0, 1, 2, "01")], Decode(3, Header, Sum, "{}", Two).Succeeded().Lines);
        Assert.Equal("", _scratch.Read("lost"));

        Assert.Equal([Packet(0, 2, 2, "02")], Decode(2, Header, Sum, "{}", Two).Succeeded().Lines);
        Assert.Equal([Lost(0, 1, 0), Lost(0, 2, 0)], File.ReadLines(_scratch["lost"]).Order());
    }

    [Fact]
    public void A_slot_without_equations_keeps_its_packets_open()
    {
        ToolRun run = Decode(2, Header, Two, """{"users":[2,9]}""", Sum).Succeeded();
        Assert.Equal([Packet(0, 2, 0, "02"), Packet(0, 1, 2, "01")], run.Lines);
        Assert.Equal([Lost(0, 9, 1)], File.ReadLines(_scratch["lost"]));
    }

    [Fact]
    public void The_end_of_a_frame_closes_its_packets_and_slots_count_from_0_again()
    {
        ToolRun run = Decode(100, Header, "{}", Sum, Header.Replace("\"field\":2", "\"field\":256"), Two).Succeeded();
        Assert.Equal([Packet(1, 2, 0, "02")], run.Lines);
        Assert.Equal([Lost(0, 1, 1), Lost(0, 2, 1)], File.ReadLines(_scratch["lost"]).Order());
        Assert.Equal("Recovered 1 and lost 2 of 3 packets in 3 slots of 2 frames; loss rate 0.6667.\n", run.Error);
    }

    [Theory]
    [InlineData("""{"users":[4,4]}""", "line 5: user 4 appears twice.")]
    [InlineData("""{"users":4,"equations":{"coefficients":2,"payload":"00"}}""", "line 5: coefficient 0 of equation 0 is 2")]
    public void A_bad_slot_is_named_and_both_files_keep_what_came_before(string slot, string error)
    {
        Assert.Equal([Packet(0, 2, 1, "02")], Decode(1, Header, Sum, Two, "", slot).FailedWith(error).Lines);
        Assert.Equal(2, File.ReadLines(_scratch["lost"]).Count());
    }

    [Fact]
    public async Task Packets_and_losses_are_told_while_the_pipe_is_open_and_outlast_a_signal()
    {
        using var tool = ToolProcess.Start($"decode - --window 1 --lost \"{_scratch["lost"]}\"");
        await tool.Input.WriteAsync($"{Header}{{\"users\":[7]}}{Two}");
        CancellationToken cancelled = TestContext.Current.CancellationToken;
        Task<string?> Next() => tool.Output.ReadLineAsync(cancelled).AsTask().WaitAsync(ToolProcess.Patience, cancelled);
        Assert.Equal(Packet(0, 2, 1, "02"), await Next());

        // By the time that it answers again, it has flushed both outputs.
        await tool.Input.WriteAsync(Two);
        Assert.Equal(Packet(0, 2, 2, "02"), await Next());
        tool.Signal(ToolProcess.Terminate);
        Assert.Null(await Next());
        Assert.Equal(Lost(0, 7, 0) + "\n", _scratch.Read("lost"));
    }

    [Fact]
    public void An_existing_file_is_replaced_only_by_a_run_that_succeeds()
    {
        _scratch.Write("lost", "precious");
        Assert.Contains("lost.partial'", Decode(1, Header, Sum, Two, "junk").FailedWith("line 4").Error);
        Assert.Equal(("precious", 2), (_scratch.Read("lost"), File.ReadLines(_scratch["lost.partial"]).Count()));

        Decode(1, Header, """{"users":[7]}""").Succeeded();
        Assert.Equal([Lost(0, 7, 0)], File.ReadLines(_scratch["lost"]));
        Assert.Equal(["lost", "lost.partial"], _scratch.Names);
    }

    [Fact]
    public void Memory_does_not_grow_with_the_frame()
    {
        long Allocated(int slots)
        {
            string file = _scratch.Write("in", string.Join('\n', [Header, .. Enumerable.Repeat($"{Sum}\n\n{Two}", slots / 2)]));
            var terminal = new Terminal(Stream.Null, Stream.Null, TextWriter.Null);
            long before = GC.GetAllocatedBytesForCurrentThread();
            Assert.Equal(0, Tool.Run(["decode", file, "--window", "1", "--lost", _scratch["lost"]], terminal));
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        long ofShortFrame = Allocated(1000);
        Assert.InRange(Allocated(200_000), 0, ofShortFrame + (1 << 20));
    }

    [Theory]
    [InlineData("- --window 0", "--window: '0' must be at least 1.")]
    [InlineData("- --window 1e9", "must be at most")]
    [InlineData("- --lost out", "--lost needs --window.")]
    [InlineData("- --stream --lost out", "--lost needs --window.")]
    [InlineData("- --window 5 --decoder inactivation", "--window works with batched, not inactivation.")]
    [InlineData("- --window 5 --iterations 2", "--window has no iterations")]
    [InlineData("- --window 5 --lost -", "cannot both go to standard output")]
    [InlineData("- --window 5 --lost out --output ./out", "name the same file")]
    [InlineData("in --window 5 --lost in", "--lost would replace the frame file")]
    public void What_does_not_combine_is_refused(string arguments, string error) =>
        ToolRun.Of($"decode {arguments}", Header).FailedWith(error);

    private static string Packet(int frame, long user, int slot, string payload) =>
        $$"""{"frame":{{frame}},"user":{{user}},"slot":{{slot}},"payload":"{{payload}}"}""";

    private static string Lost(int frame, int user, int slot) => $$"""{"frame":{{frame}},"user":{{user}},"slot":{{slot}}}""";

    private ToolRun Decode(int window, params string[] lines) =>
        ToolRun.Of($"decode - --window {window} --lost \"{_scratch["lost"]}\"", string.Join('\n', lines));
}
