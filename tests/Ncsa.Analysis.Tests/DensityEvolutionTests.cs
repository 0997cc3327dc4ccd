using Ncsa.Model;

namespace Ncsa.Analysis.Tests;

public sealed class DensityEvolutionTests
{
    private const string Standard = "0.2362x^2+0.7417x^3+0.0221x^10";

    [Fact]
    public void One_copy_is_slotted_aloha()
    {
        DensityEvolution aloha = Evolution("mud:1", "x");
        Assert.Equal(Math.Exp(-0.7), aloha.Recovered(0.7), 1e-14);
        Assert.Equal(0, aloha.Recovered(0.7, iterations: 0));
        Assert.Equal(0, aloha.Threshold());
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(0.5)]
    [InlineData(0.99)]
    [InlineData(0.999999)]
    public void Two_copies_have_a_threshold_in_closed_form(double eta)
    {
        // With x², f(x) is exp(-2R(1 - x)) for xor and exp(-2R) for mud:1, and both meet x first at η.
        Assert.Equal(-Math.Log(eta) / (2 * (1 - eta)), Evolution("xor", "x^2").Threshold(eta), 1e-5);
        Assert.Equal(1, Evolution("mud:1", "x^2").Threshold(eta) / (-Math.Log(eta) / 2), 1e-8);
    }

    [Theory]
    [InlineData("xor", "x^3")]
    [InlineData("xor", "x^65536")]
    [InlineData("pnc:10", Standard)]
    [InlineData("pnc:8192", "x^3")]
    [InlineData("mds:1000", "x^2")]
    [InlineData("random:4", "0.5x^3+0.5x^40")]
    public void The_limit_falls_off_a_cliff_at_the_threshold(string phy, string degrees)
    {
        DensityEvolution evolution = Evolution(phy, degrees);
        double threshold = evolution.Threshold();
        Assert.InRange(evolution.Recovered(threshold * (1 - 1e-9)), 0.99, 1);
        Assert.InRange(evolution.Recovered(threshold * (1 + 1e-9)), 0, 0.9);
        Assert.True(threshold * 0.99 <= evolution.Bound(threshold));
    }

    [Theory]
    [InlineData("xor", "0.5x^2+0.28x^3+0.22x^8")]
    [InlineData("xor:4", "0.1x+0.9x^3")]
    [InlineData("pnc:10", Standard)]
    [InlineData("random:2:8", "x^4")]
    public void The_limit_is_where_the_iteration_ends(string phy, string degrees)
    {
        DensityEvolution evolution = Evolution(phy, degrees);
        for (double load = 0.013; load < 3; load += 0.05)
            Assert.Equal(evolution.Recovered(load, DensityEvolution.MaxIterations), evolution.Recovered(load), 1e-10);
    }

    [Fact]
    public void An_error_floor_keeps_its_digits()
    {
        // At so light a load, a slot fails only when it is over the limit N = 10.
        double lambda = 0.003, overfull = Math.Exp(-lambda) * Math.Pow(lambda, 10) / 3_628_800 * (1 + lambda / 11);
        Assert.Equal(1, Evolution("pnc:10", "x^3").LossRate(lambda / 3) / Math.Pow(overfull, 3), 1e-5);
        Assert.Equal(0, Evolution("xor", "x^3").LossRate(0.8));
    }

    [Fact]
    public void A_layer_that_needs_company_fails_at_light_loads_too()
    {
        var evolution = new DensityEvolution(
            LayerFiles.Response(251, [.. Enumerable.Range(5, 4).Select(users => LayerFiles.Vandermonde(users, users))]),
            DegreeDistribution.Regular(8));
        double threshold = evolution.Threshold();

        Assert.InRange(evolution.Recovered(0.1), 0, 0.5);
        Assert.InRange(threshold, 0.75, 1.1);
        Assert.Equal(0.99, evolution.IterationMap(threshold)(0.99), 1e-9);
    }

    [Fact]
    public void A_layer_that_solves_nobody_unaided_never_starts()
    {
        SlotResponse slots = LayerFiles.Response(2, [[1, 1]], [[1, 1]], [[1, 1]], [[1, 1, 1]]);
        var evolution = new DensityEvolution(slots, DegreeDistribution.Parse("0.3x^90+0.7x^100"));

        Assert.Equal(0, evolution.Threshold());
        Assert.Equal(0, evolution.Recovered(0.01));
        Assert.Null(new DegreeOptimizer(slots).FindBest());
    }

    [Fact]
    public void Arguments_out_of_range_are_refused()
    {
        DensityEvolution evolution = Evolution("xor", "x^3");
        Assert.All([-1, double.NaN, 1e5], load => Assert.Throws<ArgumentOutOfRangeException>(() => evolution.Recovered(load)));
        Assert.All([0, 1, double.NaN], eta => Assert.Throws<ArgumentOutOfRangeException>(() => evolution.Threshold(eta)));
        Assert.All([-1, int.MaxValue], count => Assert.Throws<ArgumentOutOfRangeException>(() => evolution.Recovered(1, count)));
        Assert.Throws<NotSupportedException>(() => Evolution("pnc:8192", "x^3").Recovered(1000));
    }

    private static DensityEvolution Evolution(string phy, string degrees) =>
        new(SlotResponse.Parse(phy), DegreeDistribution.Parse(degrees));
}
