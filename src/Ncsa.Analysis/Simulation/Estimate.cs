using MathNet.Numerics.Distributions;

namespace Ncsa.Analysis;

/// <summary>A measured rate and its 95% confidence interval.</summary>
public readonly record struct Estimate
{
    private const double NormalQuantile = 1.959963984540054;

    private Estimate(double value, double low, double high) => (Value, Low, High) = (value, low, high);

    /// <summary>The observed rate, or NaN if nothing was measured.</summary>
    public double Value { get; }

    /// <summary>The lower end of the interval.</summary>
    public double Low { get; }

    /// <summary>The upper end of the interval.</summary>
    public double High { get; }

    /// <summary>The rate of an event in independent trials.</summary>
    internal static Estimate OfTrials(long events, long trials) =>
        trials == 0 ? new(double.NaN, 0, 1) : Wilson((double)events / trials, trials, NormalQuantile);

    /// <summary>
    /// The share of users lost. Users of one frame are lost together, so the interval is that of as many independent trials as
    /// would give the variance seen between frames: at most one for each user, and at least one for each frame.
    /// </summary>
    internal static Estimate OfLoss(Tally tally, LossTally losses)
    {
        double frames = tally.Frames, users = tally.UsersByDegree.Sum(), rate = losses.LostByDegree.Sum() / users;
        if (users == 0)
            return new(double.NaN, 0, 1);

        // With no spread to go by, assume the worst: that a frame loses either everybody or nobody.
        double fewestTrials = users * users / (double)tally.UsersSquared;
        if (frames < 2 || rate is 0 or 1)
            return Wilson(rate, fewestTrials, NormalQuantile);

        // The variance of a ratio estimator, from the sum over frames of (lost − rate · users)².
        double residuals =
            (double)losses.LostSquared - 2 * rate * (double)losses.LostTimesUsers + rate * rate * (double)tally.UsersSquared;
        double variance = Math.Max(residuals, 0) / (users * users) * frames / (frames - 1);
        double trials = Math.Min(Math.Max(rate * (1 - rate) / variance, fewestTrials), users);
        return Wilson(rate, trials, StudentQuantile(frames - 1));
    }

    // Rounded, so that a platform's last bit of exp and log does not reach the result.
    private static double StudentQuantile(double freedom) =>
        freedom > 10_000 ? NormalQuantile : Math.Round(StudentT.InvCDF(0, 1, freedom, 0.975), 4);

    // Wilson's score interval, with the continuity correction that keeps its coverage when events are few.
    private static Estimate Wilson(double rate, double trials, double quantile)
    {
        double Bound(double p, int sign)
        {
            double pull = quantile * quantile / trials;
            return (p + pull / 2 + sign * Math.Sqrt(pull * p * (1 - p) + pull * pull / 4)) / (1 + pull);
        }

        double below = rate - 0.5 / trials, above = rate + 0.5 / trials;
        return new(rate, below <= 0 ? 0 : Math.Max(Bound(below, -1), 0), above >= 1 ? 1 : Math.Min(Bound(above, 1), 1));
    }
}
