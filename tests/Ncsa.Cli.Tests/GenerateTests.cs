using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Ncsa.Analysis;
using Ncsa.Decode;
using Ncsa.Decode.Files;
using Ncsa.Model;

namespace Ncsa.Cli.Tests;

public class GenerateTests
{
    private const string Generate = "generate --phy pnc:10 --degrees x^3";

    [Theory]
    [InlineData("pnc:10")]
    [InlineData("mds:2")]
    [InlineData("random:3 --field 251")]
    public void The_frames_decode_to_the_packets_file(string phy)
    {
        using var scratch = new Scratch();
        ToolRun.Of($"generate --phy {phy} --degrees x^4 --users 40 --load 0.5 --frames 3 --first-frame 7 --packet-bytes 5 "
            + $"--output {scratch["frames"]} --packets {scratch["sent"]}").Succeeded();

        using var reader = new FrameReader(File.OpenRead(scratch["frames"]));
        using var decoder = new FrameDecoder();
        using (var writer = new PacketWriter(File.Create(scratch["decoded"])))
        {
            while (reader.ReadFrame())
                writer.Write(reader.FrameIndex, reader.Frame, decoder.Decode(reader.Frame));
        }
        Assert.Equal(120, scratch.Read("sent").Count('\n'));
        Assert.Equal(scratch.Read("sent"), scratch.Read("decoded"));
    }

    [Theory]
    [InlineData("pnc:10 --first-copy now")]
    [InlineData("mds:2 --field 65536")]
    public void Runs_last_a_span_past_their_arrivals_and_decode_to_the_packets_file(string options)
    {
        using var scratch = new Scratch();
        string frames = ToolRun.Of($"generate --phy {options} --degrees x^4 --load 0.5 --slots 1500 --span 50 --frames 2 "
            + $"--packet-bytes 6 --packets {scratch["sent"]}").Succeeded().Output;
        Assert.Equal(2 * (1 + 1549), frames.Count('\n'));
        Assert.InRange(scratch.Read("sent").Count('\n'), 1350, 1650);
        Assert.Equal(scratch.Read("sent"), ToolRun.Of("decode -", frames).Succeeded().Output);
    }

    [Fact]
    public void A_run_of_any_length_starts_at_once()
    {
        using var scratch = new Scratch();
        ToolRun run = ToolProcess.Shell($"ncsa {Generate} --load 1.7 --slots 1e13 --span 2000 | head -5000", scratch);
        Assert.Equal(5000, run.Succeeded().Lines.Length);
    }

    [Theory]
    [InlineData("--users 21 --load 0.7", 21, 30)]
    [InlineData("--users 22 --load 0.7", 22, 32)]
    [InlineData("--slots 100 --load 0.57", 57, 100)]
    [InlineData("--slots 9 --users 1e1", 10, 9)]
    public void Any_two_of_users_slots_and_load_give_the_third(string options, int users, int slots)
    {
        string[] lines = ToolRun.Of($"{Generate} {options}").Succeeded().Lines;
        Assert.Equal((users, slots), (JsonElement.Parse(lines[0]).GetProperty("userCount").GetInt32(), lines.Length - 1));
    }

    [Fact]
    public void A_frame_without_payloads_gives_the_same_users()
    {
        int[] Recovered(int bytes) =>
        [
            .. ToolRun.Of("decode -", ToolRun.Of($"{Generate} --users 200 --load 1.8 --packet-bytes {bytes}").Succeeded().Output)
                .Succeeded().Lines.Select(line => JsonElement.Parse(line).GetProperty("user").GetInt32()),
        ];
        Assert.InRange(Recovered(0).Length, 1, 199);
        Assert.Equal(Recovered(8), Recovered(0));
    }

    [Fact]
    public void The_libraries_have_the_tools_default_seed()
    {
        Traffic traffic = Traffic.FromUsers(PhysicalLayer.Parse("pnc:10"), DegreeDistribution.Regular(3), users: 20, load: 1);
        ulong seed = ToolRun.Of("simulate --phy xor --degrees x --users 1 --load 1 --max-frames 1 --format json")
            .Json.GetProperty("seed").GetUInt64();
        Assert.Equal(seed, new FrameGenerator(traffic).Seed);
        Assert.Equal(seed, new SimulationPlan { Traffic = [traffic], MaxFrames = 1 }.Seed);
    }

    // The digests are of what version 0.1.0 wrote. Its users' saved results name frames by seed and index.
    [Theory]
    [InlineData("--phy pnc:10 --users 200 --load 1.4 --packet-bytes 0", "57ae61bf898c6517")]
    [InlineData("--phy pnc:20 --users 300 --load 4 --poisson --packet-bytes 64", "2b22f489dda13620")]
    [InlineData("--phy pnc:3 --field 65536 --users 100 --load 1 --packet-bytes 6", "69377dd56054fd22")]
    [InlineData("--phy pnc:10 --users 90000 --load 1.65 --packet-bytes 1", "937185bff6c82d9e")]
    [InlineData("--phy xor --users 200 --load 5 --packet-bytes 0", "ea8916b02f2aa9ff")]
    [InlineData("--phy xor:2 --field 7 --users 50 --slots 8 --packet-bytes 3", "8ebbab26d9fea2dd")]
    [InlineData("--phy mud:3 --field 16 --users 200 --load 1 --packet-bytes 4096", "2601cbda24b05f0b")]
    [InlineData("--phy mds:3 --users 200 --load 2 --packet-bytes 9", "6feb8af7b6a2d6fb")]
    [InlineData("--phy random:2 --field 32 --users 200 --load 1 --packet-bytes 9", "369664f3abc543e5")]
    public void A_released_seed_gives_the_same_file(string options, string digest)
    {
        ToolRun run = ToolRun.Of($"generate --degrees 0.3x^2+0.6x^3+0.1x^8 --frames 2 --first-frame 5 --seed 9 {options}");
        Assert.Equal(digest, Convert.ToHexStringLower(SHA256.HashData(Encoding.ASCII.GetBytes(run.Succeeded().Output)))[..16]);
    }

    [Fact]
    public void A_frame_is_fixed_by_the_seed_and_its_index()
    {
        string Frames(string options) => ToolRun.Of($"{Generate} --users 20 --load 1 {options}").Succeeded().Output;
        Assert.Equal(Frames("--seed 5 --frames 3"), Frames("--seed 5") + Frames("--seed 5 --first-frame 1 --frames 2"));
        Assert.NotEqual(Frames("--seed 5"), Frames("--seed 6"));
    }

    [Theory]
    [InlineData("generate --degrees x^3 --users 9 --load 1", "--phy")]
    [InlineData("generate --phy xor --users 9 --load 1", "--degrees")]
    [InlineData("generate --phy pnc-printed:10 --degrees x^3 --users 9 --load 1", "analyze and optimize")]
    [InlineData("generate --phy mds:2 --field 2 --degrees x^3 --users 9 --load 1", "use GF(256)")]
    [InlineData($"{Generate} --users 9", "two of")]
    [InlineData($"{Generate} --users 9 --slots 9 --load 1", "two of")]
    [InlineData($"{Generate} --users 9 --slots 2", "3 copies in a frame of 2 slots")]
    [InlineData($"{Generate} --slots 3e8 --load 0.1", "at most 200000000")]
    [InlineData($"{Generate} --slots 9 --load 1 --first-copy now", "needs --span")]
    [InlineData($"{Generate} --users 9 --load 1 --span 5", "give --load and --slots")]
    [InlineData($"{Generate} --slots 9 --load 1 --span 0", "--span")]
    [InlineData($"{Generate} --slots 9 --load 1 --span 2", "3 copies within a span of 2")]
    [InlineData($"{Generate} --slots 9 --load 1 --span 5 --first-copy later", "random, now")]
    [InlineData($"{Generate} --slots 9 --load 1 --span 5 --field 65536 --packet-bytes 3", "2-byte symbols")]
    [InlineData($"{Generate} --users 9 --load 1:1:2", "not a sweep")]
    [InlineData($"{Generate} --users 9 --load 1 --field 65536 --packet-bytes 3", "2-byte symbols")]
    [InlineData($"{Generate} --users 9 --load 1 --packets -", "both go to standard output")]
    [InlineData($"{Generate} --users 9 --load 1 --packets same --output ./same", "the same file")]
    public void Bad_traffic_is_refused_before_anything_is_written(string commandLine, string reason) =>
        Assert.Equal("", ToolRun.Of(commandLine).FailedWith(reason).Output);
}
