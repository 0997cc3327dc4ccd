using Ncsa.Model;

namespace Ncsa.Analysis.Tests;

public sealed class CoupledEvolutionTests
{
    [Theory]
    [InlineData("xor", "x^3", 0.918)]
    [InlineData("xor", "x^4", 0.977)]
    [InlineData("pnc:10", "x^3", 1.872)]
    public void Thresholds_are_the_known_ones(string phy, string degrees, double expected) => Assert.Equal(
        expected, new CoupledEvolution(SlotResponse.Parse(phy), DegreeDistribution.Parse(degrees)).Threshold(), 5e-4);

    [Theory]
    [InlineData("mud:2", "x^3")]
    [InlineData("xor", "x^2")]
    [InlineData("xor", "x")]
    public void Coupling_gains_nothing_without_a_cliff(string phy, string degrees)
    {
        var (slots, distribution) = (SlotResponse.Parse(phy), DegreeDistribution.Parse(degrees));
        Assert.Equal(
            new DensityEvolution(slots, distribution).Threshold(), new CoupledEvolution(slots, distribution).Threshold(), 1e-6);
    }

    [Theory]
    [InlineData("xor", "0.5x^2+0.28x^3+0.22x^8")]
    [InlineData("mds:3", "x^3")]
    [InlineData("random:3", "x^4")]
    [InlineData("pnc:10", "x^4")]
    public void The_threshold_is_where_the_literal_recursion_stops_its_wave(string phy, string degrees)
    {
        var (slots, distribution) = (SlotResponse.Parse(phy), DegreeDistribution.Parse(degrees));
        double threshold = new CoupledEvolution(slots, distribution).Threshold();

        Assert.True(WavePasses(slots, distribution, 0.98 * threshold));
        Assert.False(WavePasses(slots, distribution, 1.02 * threshold));
    }

    // Users at each position spread their copies over the next few, in a chain whose start is silent and whose end is not.
    private static bool WavePasses(SlotResponse slots, DegreeDistribution degrees, double load)
    {
        const int Span = 8, Length = 12 * Span, Probe = 3 * Span, Rounds = 20_000;
        var polynomials = new DegreePolynomials(degrees);
        Func<double, double>[] slotFails = [.. Enumerable.Range(0, Length + Span).Select(slot =>
            slots.FailureAt(load * degrees.Mean * Math.Min(slot + 1, Span) / Span))];
        double[] unknown = [.. Enumerable.Repeat(1.0, Length + Span)];
        double before = double.PositiveInfinity;
        for (int round = 0; round < Rounds && unknown[Probe] > 0.01 && unknown.Sum() < before - 1e-7; round++)
        {
            before = unknown.Sum();
            double[] fails =
                [.. slotFails.Select((fail, slot) => fail(unknown[Math.Max(0, slot + 1 - Span)..(slot + 1)].Average()))];
            for (int position = 0; position < Length; position++)
                unknown[position] = polynomials.OtherCopiesFail(fails[position..(position + Span)].Average());
        }

        return unknown[Probe] <= 0.01;
    }
}
