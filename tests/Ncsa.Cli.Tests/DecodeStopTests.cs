using System.Text.Json;

namespace Ncsa.Cli.Tests;

/// <summary>What a signal or a full disk leaves of a run.</summary>
public sealed class DecodeStopTests : IDisposable
{
    private const string Header = """{"format":"ncsa-frame","version":1,"field":2,"packetBytes":1}""";
    private const string Lone = """{"users":[7],"equations":[{"coefficients":[1],"payload":"ab"}]}""";

    // On a window of 1, each of these slots gives a packet and retires one that is lost.
    private const string Endless = """{"users":[7,8],"equations":[{"coefficients":[1,0],"payload":"ab"}]}""";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("trap '' XFSZ; ulimit -f 300; DOTNET_EnableWriteXorExecute=0", "", 1)]
    [InlineData("", "until [ -s lost ]; do sleep 0.02; done; kill -TERM $!", 143)]
    public void Both_files_of_a_window_end_with_whole_lines_at_the_same_slot(string before, string after, int exitCode)
    {
        _scratch.Write("run", $"""
            exec < <(echo '{Header}'; yes '{Endless}' 2>/dev/null)
            {before} ncsa decode - --window 1 --output out --lost lost <&0 &
            {after}
            wait $!
            """);
        Assert.Equal(exitCode, ToolProcess.Shell("bash run", _scratch).ExitCode);
        Assert.Equal(LastSlot("out") - 1, LastSlot("lost"));

        int LastSlot(string name)
        {
            Assert.EndsWith("}\n", _scratch.Read(name), StringComparison.Ordinal);
            return JsonElement.Parse(File.ReadLines(_scratch[name]).Last()).GetProperty("slot").GetInt32();
        }
    }

    [Fact]
    public void A_stream_that_is_stopped_while_it_waits_keeps_what_it_decoded()
    {
        using var tool = ToolProcess.Start($"decode - --stream --output \"{_scratch["out"]}\"");
        tool.Input.Write(Header + Lone);
        Assert.True(SpinWait.SpinUntil(
            () => new FileInfo(_scratch["out"]) is { Exists: true, Length: > 0 }, ToolProcess.Patience));
        tool.Signal(ToolProcess.Terminate);
        Assert.Contains("Interrupted", tool.Error.ReadToEnd(), StringComparison.Ordinal);
        Assert.Equal((143, """{"frame":0,"user":7,"payload":"ab"}""" + "\n"), (tool.Finish().ExitCode, _scratch.Read("out")));
    }

    [Fact]
    public void The_next_run_removes_the_temporary_file_of_one_that_was_killed_but_not_of_one_that_is_going()
    {
        string command = $"decode - --output \"{_scratch["out"]}\"";
        using var tool = ToolProcess.Start(command);
        tool.Input.Write(Header + Lone + Header);
        Assert.True(SpinWait.SpinUntil(
            () => _scratch.Names.Any(name => new FileInfo(_scratch[name]).Length > 0), ToolProcess.Patience));
        ToolRun.Of(command, Header).Succeeded();
        Assert.Equal(2, _scratch.Names.Length);

        tool.Signal(ToolProcess.Kill);
        tool.Finish();
        ToolRun.Of(command, Header).Succeeded();
        Assert.Equal(["out"], _scratch.Names);
    }
}
