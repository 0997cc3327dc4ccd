using Ncsa.Model;

namespace Ncsa.Analysis.Tests;

public sealed class DegreeOptimizerTests
{
    [Theory]
    [InlineData("pnc:10", 4.75, 0.99, 0.001, 30)]
    [InlineData("pnc:10", 0.001, 0.99, 0.001, 30)]
    [InlineData("pnc:10", 7, 0.3, 0.5, 12)]
    [InlineData("pnc:10", 12, 0.00001, 0, 30)]
    [InlineData("xor", 3.5, 0.999999, 0, 50)]
    [InlineData("xor", 3.408, 0.9999, 0, 100)]
    [InlineData("xor", 3.735, 0.999999999, 0, 8)]
    [InlineData("xor", 6, 0.999, 0.0001, 400)]
    [InlineData("mds:50", 60, 0.99, 0.001, 30)]
    [InlineData("random:3:12", 4, 0.9, 0.01, 8)]
    public void A_pasted_design_meets_its_constraints(string phy, double lambda, double eta, double epsilon, int maxDegree)
    {
        var slots = SlotResponse.Parse(phy);
        var options = new OptimizerOptions { Eta = eta, Epsilon = epsilon, MaxDegree = maxDegree };
        DegreeDesign design = new DegreeOptimizer(slots, options).Optimize(lambda);
        Assert.True(design.IsFeasible);

        var pasted = DegreeDistribution.Parse(design.Degrees.ToString());
        var evolution = new DensityEvolution(slots, pasted);
        Func<double, double> f = evolution.IterationMap(design.DesignRate.Value);

        Assert.Equal(1, pasted.OriginalSum);
        Assert.InRange(pasted.MaxDegree, 1, maxDegree);
        Assert.DoesNotContain(Enumerable.Range(1, 9973).Select(index => eta * index / 9973), x => f(x) < x * (1 + epsilon));
        Assert.InRange(design.DesignRate.Value * evolution.Recovered(design.DesignRate.Value), design.Rate.Value, design.Bound);
    }

    [Fact]
    public void Irsa_with_eight_copies_beats_the_published_design() => Assert.InRange(
        new DegreeOptimizer(SlotResponse.Parse("xor"), new() { MaxDegree = 8, Epsilon = 0 }).FindBest()!.DesignRate!.Value,
        0.93864, 1);

    [Theory]
    [InlineData("xor", 2)]
    [InlineData("xor", 3.6)]
    [InlineData("pnc:10", 2.5)]
    [InlineData("pnc:10", 7)]
    public void No_lambda_beats_the_best_design_within_a_mean_degree(string phy, double mean)
    {
        var options = new OptimizerOptions { MaxDegree = 8, Threads = 2 };
        DegreeDesign best = new DegreeOptimizer(SlotResponse.Parse(phy), options with { MeanDegree = mean }).FindBest()!;
        Assert.InRange(best.Degrees!.Mean, 1, mean);
        Assert.DoesNotContain(
            new DegreeOptimizer(SlotResponse.Parse(phy), options).Optimize([.. Enumerable.Range(1, 30).Select(i => i / 5.0)]),
            design => design.Degrees?.Mean <= mean && design.Rate > best.Rate + 1e-4);
    }

    [Fact]
    public void The_best_design_is_the_highest_of_several_peaks()
    {
        var optimizer = new DegreeOptimizer(SlotResponse.Parse("mud:3"), new() { MaxDegree = 8, Threads = 3 });
        DegreeDesign best = optimizer.FindBest()!;

        Assert.Equal(best.Degrees, optimizer.Optimize(best.Lambda).Degrees);
        Assert.All(
            optimizer.Optimize([.. Enumerable.Range(0, 60).Select(index => 1 + index / 50.0)]),
            design => Assert.False(design.Rate > best.Rate + 1e-5));
    }

    [Fact]
    public void Feasibility_ends_where_only_the_largest_degree_is_left()
    {
        var optimizer = new DegreeOptimizer(SlotResponse.Parse("pnc:10"));
        double edge = optimizer.LargestFeasibleLambda();

        Assert.InRange(edge, 9, 10);
        Assert.Equal(DegreeDistribution.Regular(30), optimizer.Optimize(edge * (1 - 1e-9)).Degrees);
        Assert.False(optimizer.Optimize(edge * (1 + 1e-9)).IsFeasible);
        Assert.False(optimizer.Optimize(SlotResponse.MaxLambda).IsFeasible);
    }

    [Fact]
    public void A_solver_that_fails_is_not_taken_for_an_infeasible_program()
    {
        LinearSolver givesUp = GlopProgram.With("use_preprocessing:false max_number_of_iterations:0");
        var grid = new ConstraintGrid(SlotResponse.Parse("pnc:10").FailureAt(4.75), new(), intervals: 512);

        var failure = Assert.Throws<NotSupportedException>(() => DegreeProgram.Solve(grid, 30, 1e-5, [givesUp]));
        Assert.Contains("the solver failed", failure.Message);
        LinearSolver[] inTurn = [givesUp, GlopProgram.With("")];
        Assert.Equal(DegreeProgram.Solve(grid, 30, 1e-5).Mean, DegreeProgram.Solve(grid, 30, 1e-5, inTurn).Mean, 1e-4);
    }

    [Fact]
    public void One_copy_is_never_feasible() =>
        Assert.Null(new DegreeOptimizer(SlotResponse.Parse("xor"), new() { MaxDegree = 1 }).FindBest());

    [Fact]
    public void Impossible_options_are_refused() => Assert.All<OptimizerOptions>(
        [new() { Eta = 0.9995 }, new() { Epsilon = double.NaN }, new() { MaxDegree = 1001 }, new() { Threads = 0 }],
        options => Assert.Throws<ArgumentOutOfRangeException>(() => new DegreeOptimizer(SlotResponse.Parse("xor"), options)));
}
