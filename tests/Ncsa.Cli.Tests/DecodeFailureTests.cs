namespace Ncsa.Cli.Tests;

public sealed class DecodeFailureTests : IDisposable
{
    private const string Header = """{"format":"ncsa-frame","version":1,"field":2,"packetBytes":1}""";
    private const string Good = Header + "\n" + """{"users":[7],"equations":[{"coefficients":[1],"payload":"ab"}]}""" + "\n";
    private const string Bad = Good + """{"users":[8,8]}""" + "\n";
    private const string Packets = """{"frame":0,"user":7,"payload":"ab"}""" + "\n";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Frames_before_the_bad_one_are_still_printed() =>
        Assert.Equal(
            Packets, ToolRun.Of("decode -", Good + Bad).FailedWith("standard input, line 5: user 8 appears twice.").Output);

    [Fact]
    public void A_new_output_file_gets_the_frames_before_the_bad_one()
    {
        DecodeToFile(Good + Bad).FailedWith("line 5");
        Assert.Equal(["in", "out"], _scratch.Names);
        Assert.Equal(Packets, _scratch.Read("out"));
    }

    [Fact]
    public void An_existing_output_file_survives_and_the_good_frames_go_beside_it()
    {
        _scratch.Write("out", "precious");
        _scratch.Write("out.partial", "also precious");
        Assert.Contains("out.partial2", DecodeToFile(Good + Bad).FailedWith("line 5").Error, StringComparison.Ordinal);
        Assert.Equal(["in", "out", "out.partial", "out.partial2"], _scratch.Names);
        Assert.Equal(["precious", "also precious", Packets], _scratch.Names[1..].Select(_scratch.Read));
    }

    [Fact]
    public void A_failure_before_any_packet_leaves_no_file()
    {
        DecodeToFile(Bad).FailedWith("line 3");
        Assert.Equal(["in"], _scratch.Names);
    }

    [Fact]
    public void Success_replaces_the_output_file_and_leaves_nothing_else()
    {
        _scratch.Write("out", "stale");
        Assert.Equal("", DecodeToFile(Good).Succeeded().Output);
        Assert.Equal(["in", "out"], _scratch.Names);
        Assert.Equal(Packets, _scratch.Read("out"));
    }

    [Fact]
    public void A_closed_pipe_ends_an_endless_input()
    {
        ToolRun run = ToolProcess.Shell($"yes '{Good}' 2>/dev/null | ncsa decode - | head -1; exit ${{PIPESTATUS[1]}}", _scratch);
        Assert.Equal(new ToolRun(0, Packets, ""), run);
    }

    [Theory]
    [InlineData("--output /dev/full")]
    [InlineData(">/dev/full")]
    public void A_full_disk_is_an_error(string destination)
    {
        Assert.SkipUnless(File.Exists("/dev/full"), "Needs /dev/full.");
        _scratch.Write("in", Good);
        ToolProcess.Shell($"ncsa decode in {destination}", _scratch).FailedWith("No space left");
    }

    private ToolRun DecodeToFile(string frames) =>
        ToolRun.Of(["decode", _scratch.Write("in", frames), "--output", _scratch["out"]]);
}
