namespace Ncsa.Analysis.Tests;

public class EstimateTests
{
    // Worked out separately from the closed form of the interval.
    [Theory]
    [InlineData(81, 263, 0.2535, 0.3682)]
    [InlineData(15, 148, 0.0598, 0.1644)]
    [InlineData(0, 20, 0, 0.2005)]
    [InlineData(1, 29, 0.0018, 0.1963)]
    public void Independent_trials_get_the_corrected_Wilson_interval(long events, long trials, double low, double high)
    {
        var estimate = Estimate.OfTrials(events, trials);
        Assert.Equal(low, estimate.Low, 0.00005);
        Assert.Equal(high, estimate.High, 0.00005);
    }

    [Fact]
    public void With_no_loss_the_upper_end_is_that_of_the_frames_and_not_of_the_users()
    {
        SimulationPoint point = Plans.Of("mud:100", "x^2", 50, [1], 1000).Run().Points[0];
        Assert.Equal((0, 0), (point.LossRate.Value, point.LossRate.Low));
        Assert.Equal(point.FrameErrorRate.High, point.LossRate.High, 1e-12);
        Assert.InRange(point.LossRate.High, 3.0 / 1000, 5.0 / 1000);
    }

    // At this load a failing frame loses a third of its users at once, so an interval over users would seldom cover.
    [Theory]
    [InlineData(Model.Arrivals.Fixed)]
    [InlineData(Model.Arrivals.Poisson)]
    public void Intervals_cover_the_true_loss_rate_although_losses_cluster(Model.Arrivals arrivals)
    {
        const int Runs = 200;
        SimulationPlan plan = Plans.Of("xor", "x^3", 50, [0.65], 200, arrivals);
        var points =
            Enumerable.Range(0, Runs).Select(seed => (plan with { Seed = (ulong)seed }).Run(threads: 1).Points[0]).ToArray();
        double truth = (double)points.Sum(point => point.Lost) / points.Sum(point => point.Users);
        double spread = Math.Sqrt(points.Average(point => Math.Pow(point.LossRate.Value - truth, 2)));

        Assert.InRange(points.Count(point => point.LossRate.Low <= truth && truth <= point.LossRate.High), 0.92 * Runs, Runs);
        Assert.InRange(points.Average(point => point.LossRate.High - point.LossRate.Low) / (2 * 1.96 * spread), 0.9, 1.25);
        Assert.True(spread > 3 * Math.Sqrt(truth * (1 - truth) / points[0].Users));
    }
}
