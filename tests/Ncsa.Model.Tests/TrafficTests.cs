using CsCheck;

namespace Ncsa.Model.Tests;

public class TrafficTests
{
    private static readonly PhysicalLayer Xor = PhysicalLayer.Parse("xor");
    private static readonly DegreeDistribution Once = DegreeDistribution.Regular(1);

    [Fact]
    public void Counts_equal_those_of_exact_arithmetic_on_the_decimal_load()
    {
        // Multiples of the load's digits are the cases in which floating point lands on the wrong side.
        Gen.Select(Gen.Int[100, 4000], Gen.Int[1, 20_000], Gen.Int[0, 1]).Sample((thousandths, multiple, extra) =>
        {
            double load = thousandths / 1000.0;
            int users = thousandths * multiple + extra, slots = 1000 * multiple + extra;
            Assert.Equal((users * 1000L + thousandths - 1) / thousandths, Traffic.FromUsers(Xor, Once, users, load).Slots);
            Assert.Equal((long)slots * thousandths / 1000, Traffic.FromSlots(Xor, Once, slots, load).Users);
        }, seed: "0000000000a1", iter: 5000);
    }

    [Fact]
    public void The_load_is_the_one_asked_for()
    {
        Assert.Equal(1.4, Traffic.FromUsers(Xor, Once, 200, 1.4).Load);
        Assert.Equal(1.25, new Traffic(Xor, Once, 10, 8).Load);
    }

    [Theory]
    [InlineData(0, 1, 1, "0 users")]
    [InlineData(int.MaxValue, 1, 1, "2147483647 users")]
    [InlineData(10, 0, 1, "positive")]
    [InlineData(10, double.NaN, 1, "positive")]
    [InlineData(10, 1e-300, 1, "slots")]
    [InlineData(10, 2, 6, "6 copies in a frame of 5 slots")]
    [InlineData(10_000_000, 1, 1000, "copies of packets")]
    [InlineData(10_000_000, 1e7, 1, "average slot")]
    public void Impossible_traffic_is_refused(int users, double load, int degree, string reason)
    {
        var error =
            Assert.Throws<TrafficException>(() => Traffic.FromUsers(Xor, DegreeDistribution.Regular(degree), users, load));
        Assert.Contains(reason, error.Message);
    }
}
