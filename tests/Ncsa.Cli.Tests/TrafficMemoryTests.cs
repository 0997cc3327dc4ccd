using Ncsa.Model;

namespace Ncsa.Cli.Tests;

public sealed class TrafficMemoryTests
{
    private const string Huge = "--phy xor --degrees x^3 --users 1e8 --load 0.5";

    [Theory]
    [InlineData("generate --users 1e6", "25,")]
    [InlineData("compare --users 10,1e6 --decoder batched,gaussian", "42,")]
    public void Packets_beyond_memory_are_refused_before_any_are_made(string command, string thousandsOfGigabytes) =>
        Assert.Equal("", ToolRun.Of($"{command} --phy xor --degrees x^3 --load 0.5 --packet-bytes 16.5e6")
            .FailedWith($"1,000,000 users need about {thousandsOfGigabytes}", "--packet-bytes").Output);

    // The runtime takes its limit from a container in the same way. Anything large made first would end in another error.
    [Theory]
    [InlineData($"generate {Huge} --packet-bytes 16777216", "100,000,000 users need about 2,")]
    [InlineData($"generate {Huge} --packet-bytes 0", "100,000,000 users need about ")]
    [InlineData($"compare {Huge}", "100,000,000 users need about ")]
    [InlineData($"simulate {Huge}", "100,000,000 users need about ")]
    [InlineData("generate --phy mud:500 --field 256 --degrees x --users 1e6 --load 400 --packet-bytes 0", "1,000,000 users need")]
    [InlineData("generate --phy xor --degrees x^3 --load 1 --slots 10 --span 1e7", "A span of 10,000,000 slots needs")]
    [InlineData("bench --workload million --users 1e8", "Workload 'million' needs about ")]
    public void A_job_beyond_a_memory_limit_is_refused_before_it_takes_any(string commandLine, string reason)
    {
        using var tool = ToolProcess.Start(commandLine, ("DOTNET_GCHeapHardLimit", "0x8000000"));
        Assert.Equal("", tool.Finish().FailedWith(reason, "this machine has 134 MB").Output);
    }

    [Fact]
    public void A_frame_with_few_equations_is_written_however_many_users_it_has() =>
        Assert.Equal(101, ToolRun.Of("generate --phy mud:1 --degrees x --users 1e5 --slots 100 --packet-bytes 16e6")
            .Succeeded().Lines.Length);

    [Theory]
    [InlineData(2e8, 1)]
    [InlineData(5e8, 3)]
    [InlineData(1e12, 64)]
    public void A_simulation_takes_the_threads_that_its_largest_frames_have_room_for(double available, int threads)
    {
        Traffic Of(int users) => Traffic.FromUsers(PhysicalLayer.Parse("xor"), DegreeDistribution.Regular(3), users, 0.5);
        Assert.Equal(threads, TrafficMemory.ThreadsThatFit([Of(10), Of(1_000_000)], decoders: 1, 64, (long)available));
    }
}
