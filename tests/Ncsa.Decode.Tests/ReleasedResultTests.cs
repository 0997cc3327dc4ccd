namespace Ncsa.Decode.Tests;

/// <summary>
/// Which slot recovers a user shows in the row operations, the order of delivery, and the packets if equations are wrong.
/// It depends on no width, and these digests of it were taken from release 0.1.0.
/// </summary>
public sealed class ReleasedResultTests
{
    [Theory]
    [MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Frames_give_the_released_results_at_every_width(int lanes)
    {
        var options = new DecoderOptions { Lanes = new(lanes) };
        Assert.Equal("caeb768b641dd24d", ResultDigest.Of(options));
        Assert.Equal("caeb768b641dd24d", ResultDigest.Of(options with { Threads = 2, Eagerness = 64 }));
        Assert.Equal("b11de1d40024decb", ResultDigest.Of(options with { Kind = DecoderKind.Peeling }));
    }

    [Theory]
    [MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Streams_give_the_released_results_at_every_width(int lanes)
    {
        var options = new StreamingOptions { MaxUsers = 10_000, MaxSlots = 10_000, Lanes = new(lanes) };
        Assert.Equal("1c646679fb57d024", ResultDigest.Of(options));
        Assert.Equal(
            "bd4a317d0b0001ff", ResultDigest.Of(options with { PacketCheck = (id, packet) => (id + packet[0]) % 7 != 0 }));
    }
}
