using Ncsa.Model;

namespace Ncsa.Cli.Tests;

public sealed class TrafficMemoryTests
{
    [Theory]
    [InlineData("generate --users 1e6", "25,")]
    [InlineData("compare --users 10,1e6 --decoder batched,gaussian", "42,")]
    public void Packets_beyond_memory_are_refused_before_any_are_made(string command, string thousandsOfGigabytes) =>
        Assert.Equal("", ToolRun.Of($"{command} --phy xor --degrees x^3 --load 0.5 --packet-bytes 16.5e6")
            .FailedWith($"1,000,000 users need about {thousandsOfGigabytes}", "--packet-bytes").Output);

    [Fact]
    public void A_frame_with_few_equations_is_written_however_many_users_it_has() =>
        Assert.Equal(101, ToolRun.Of("generate --phy mud:1 --degrees x --users 1e5 --slots 100 --packet-bytes 16e6")
            .Succeeded().Lines.Length);

    [Theory]
    [InlineData(1e6, 1)]
    [InlineData(5e8, 3)]
    [InlineData(1e12, 64)]
    public void A_simulation_takes_the_threads_that_its_largest_frames_have_room_for(double available, int threads)
    {
        Traffic Of(int users) => Traffic.FromUsers(PhysicalLayer.Parse("xor"), DegreeDistribution.Regular(3), users, 0.5);
        Assert.Equal(threads, TrafficMemory.ThreadsThatFit([Of(10), Of(1_000_000)], 64, (long)available));
    }
}
