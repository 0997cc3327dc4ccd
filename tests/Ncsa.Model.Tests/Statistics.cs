namespace Ncsa.Model.Tests;

/// <summary>Checks on seeded samples, with room for about five standard deviations.</summary>
internal static class Statistics
{
    public static void AssertShare(double probability, long hits, long trials)
    {
        double slack = 5 * Math.Sqrt(trials * probability * (1 - probability));
        Assert.InRange(hits, trials * probability - slack, trials * probability + slack);
    }

    public static void AssertUniform(IEnumerable<int> counts, int outcomes)
    {
        int[] seen = [.. counts];
        Assert.Equal(outcomes, seen.Length);
        double expected = seen.Average(), chiSquare = seen.Sum(count => (count - expected) * (count - expected) / expected);
        Assert.InRange(chiSquare, 0, outcomes - 1 + 5 * Math.Sqrt(2.0 * outcomes));
    }
}
