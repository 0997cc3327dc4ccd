using System.Text.Json;

namespace Ncsa.Cli.Tests;

/// <summary>Faded layers and erasures, and the edges of loads and losses, through the tool.</summary>
public sealed class PhysicsTests
{
    [Theory]
    [InlineData("capture:12:3 --load 1.3", "", true)]
    [InlineData("capture:12:3 --load 1.3", "--stream", true)]
    [InlineData("capture:12:-2 --load 3.4 --field 65536 --poisson", "", true)]
    [InlineData("cf:15:3 --load 2 --erasure 0.1", "", true)]
    [InlineData("cf:15:3 --load 2 --no-retry", "", false)]
    [InlineData("pnc:10 --load 1.3 --erasure 0.2", "", false)]
    [InlineData("capture:12:3 --load 1.3 --span 20", "--window 100", true)]
    [InlineData("cf:15:3 --load 2.2 --span 20 --window 30", "--window 30", true)]
    public void Decode_recovers_what_simulate_does(string traffic, string decoder, bool hasRetries)
    {
        using var scratch = new Scratch();
        traffic = $"--phy {traffic} --degrees x^3 --slots 300 --seed 5";
        string generate = $"generate {traffic} --frames 4 --packet-bytes 6 --packets {scratch["sent"]}";
        string frames = ToolRun.Of(generate).Succeeded().Output;
        JsonElement point = Points($"simulate {traffic} --max-frames 4")[0];
        static string Packet(string line) =>
            string.Join(',', JsonElement.Parse(line).EnumerateObject().Where(key => key.Name != "slot").Select(key => key.Value));

        HashSet<string> sent = [.. File.ReadLines(scratch["sent"]).Select(Packet)];
        HashSet<string> decoded = [.. ToolRun.Of($"decode - {decoder}", frames).Succeeded().Lines.Select(Packet)];
        Assert.Subset(sent, decoded);
        Assert.Equal((Number(point, "users"), Number(point, "lost")), (sent.Count, sent.Count - decoded.Count));
        Assert.InRange(decoded.Count, sent.Count / 20, sent.Count - 1);
        Assert.Equal(hasRetries, frames.Contains("retryOf", StringComparison.Ordinal));
        Assert.Contains(hasRetries ? "\"version\":2" : "\"version\":1", frames, StringComparison.Ordinal);
    }

    [Fact]
    public void On_the_same_fading_sums_and_retries_only_add()
    {
        static double Lost(string phy) =>
            Number(Points($"simulate --phy {phy} --degrees x^2 --slots 50 --load 1.5 --max-frames 20")[0], "lost");

        double[] lost = [Lost("cf:12:3"), Lost("capture:12:3"), Lost("capture:12:3 --no-retry")];
        Assert.Equal(lost.Order().Distinct(), lost);
    }

    [Fact]
    public void A_sampled_analysis_states_its_error()
    {
        const string Analyze = "analyze --degrees x^3 --eta 0.9 --format json --phy";
        Assert.InRange(Number(ToolRun.Of($"{Analyze} cf:10:3").Json, "thresholdError"), 1e-4, 0.01);
        Assert.False(ToolRun.Of($"{Analyze} capture:10:3").Json.TryGetProperty("thresholdError", out _));
    }

    [Theory]
    [InlineData("analyze --phy capture:20:3 --degrees x^3 --slots 100", "capture:20:3", "error floor")]
    [InlineData("optimize --phy capture:20:3 --slots 100 --loss 1e-3", "capture:20:3", "error floor")]
    [InlineData("analyze --phy capture:loud:3 --degrees x^3", "'loud'")]
    [InlineData("analyze --phy cf:NaN:3 --degrees x^3", "'NaN'")]
    [InlineData("analyze --phy cf:20 --degrees x^3", "cf:SNR:B")]
    [InlineData("analyze --phy cf:20:-30 --degrees x^3", "from -10")]
    [InlineData("analyze --phy cf:20:3 --degrees x^3 --field 256", "GF(241)")]
    [InlineData("analyze --phy xor --degrees x^3 --erasure 1.5", "--erasure", "from 0 to 1")]
    [InlineData("simulate --phy cf:20:3 --degrees x^3 --slots 50 --load 1 --decoder inactivation", "cf:20:3", "--no-retry")]
    [InlineData("generate --phy xor --degrees x^3 --slots 50 --load 1 --window 9", "--window", "--span")]
    public void What_a_layer_cannot_do_is_refused_by_name(string command, params string[] fragments) =>
        ToolRun.Of(command).FailedWith(fragments);

    [Theory]
    [InlineData("analyze --phy xor --slots 20")]
    [InlineData("analyze --phy capture:0:3")]
    [InlineData("analyze --phy pnc:4 --erasure 0.5 --coupled")]
    [InlineData("simulate --phy xor --slots 20 --max-frames 5")]
    [InlineData("simulate --phy capture:0:3 --slots 20 --max-frames 5")]
    [InlineData("simulate --phy cf:0:3 --slots 20 --span 5 --max-frames 5")]
    public void Nothing_is_lost_at_load_0(string command)
    {
        JsonElement[] points = Points($"{command} --degrees x^2 --load 0:0.1:1");
        Assert.Equal((11, 0, 0), (points.Length, Number(points[0], "lossRate"), Number(points[0], "throughput")));
    }

    [Theory]
    [InlineData("0.39999999999999997", 80)]
    [InlineData("0.3999999", 79)]
    [InlineData("0.145", 29)]
    public void All_commands_count_the_same_users_at_a_load(string load, int users)
    {
        string traffic = $"--phy xor --degrees x^3 --slots 200 --load {load}";
        Assert.Equal(users, Number(Points($"analyze {traffic}")[0], "users"));
        Assert.Equal(users, Number(Points($"simulate {traffic} --max-frames 1")[0], "users"));
        Assert.Equal(users, Number(JsonElement.Parse(ToolRun.Of($"generate {traffic}").Lines[0]), "userCount"));
    }

    [Theory]
    [InlineData("analyze --phy xor --degrees x --load 11", "0.99998")]
    [InlineData("simulate --phy xor --degrees x --load 9 --slots 1000 --max-frames 50", "0.9999")]
    public void A_loss_just_below_1_is_not_printed_as_1(string command, string loss) =>
        Assert.Contains($" {loss} ", ToolRun.Of(command).Succeeded().Output, StringComparison.Ordinal);

    [Fact]
    public void A_file_of_degrees_is_read_and_never_overwritten()
    {
        using var scratch = new Scratch();
        string path = scratch.Write("degrees.csv", "degree,share\n2,0.5\n3,0.5\n");
        Assert.Equal(2.5, Number(ToolRun.Of($"analyze --phy xor --degrees {path} --format json").Json, "meanDegree"));
        ToolRun.Of($"generate --phy xor --degrees {path} --slots 9 --load 1 --output {path}").FailedWith("the same file");
    }

    private static JsonElement[] Points(string command) =>
        [.. ToolRun.Of($"{command} --format json").Json.GetProperty("points").EnumerateArray()];

    private static double Number(JsonElement json, string key) => json.GetProperty(key).GetDouble();
}
