namespace Ncsa.Cli.Tests;

/// <summary>Files of version 0.1.0, and what that version made of them. Never regenerate them: users have their like.</summary>
public sealed class ReleasedFileTests
{
    [Fact]
    public void A_frame_file_gives_the_same_packets()
    {
        ToolRun run = ToolRun.Of(["decode", Stored("frames.jsonl")]).Succeeded();
        Assert.Equal(File.ReadAllText(Stored("packets.jsonl")), run.Output);
        Assert.Equal("Recovered 70 of 70 users in 5 frames; loss rate 0.\n", run.Error);
    }

    [Fact]
    public void A_layer_file_gives_the_same_frame_and_threshold()
    {
        string options = $"--phy \"{Stored("layer.json")}\" --degrees x^3";
        Assert.Equal(
            new ToolRun(0, File.ReadAllText(Stored("layer-frame.jsonl")), ""),
            ToolRun.Of($"generate {options} --users 30 --load 0.8 --packet-bytes 2"));
        Assert.Equal(0.264302287, ToolRun.Of($"analyze {options} --format json").Json.GetProperty("threshold").GetDouble(), 1e-8);
    }

    private static string Stored(string name) => Path.Join(AppContext.BaseDirectory, "Data", "files-v1", name);
}
