using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>The distributions that the search tries. Their shares are whole percents, finer than which no run can tell.</summary>
internal static class Mixtures
{
    private const int Whole = 100, LowStep = 10, HighStep = 5, MostHigh = 30;

    /// <summary>Degrees to try: all small ones, and ever fewer of the large.</summary>
    public static IEnumerable<int> Ladder(int maxDegree)
    {
        for (int degree = 1; degree < maxDegree; degree += 1 + degree / 6)
            yield return degree;
        yield return maxDegree;
    }

    /// <summary>
    /// Two neighbouring low degrees, which set the floor, with a small share of a high one, which moves the waterfall.
    /// </summary>
    public static IEnumerable<(DegreeDistribution Degrees, (int Degree, int Share) High)> Around(int regular, int maxDegree) =>
        from low in new[] { regular, regular - 1, regular - 2, regular + 1 }
        where low >= 1 && low < maxDegree
        from high in Ladder(maxDegree).Where(degree => degree > low + 1)
            .SelectMany(degree => Steps(HighStep, MostHigh), (degree, share) => (Degree: degree, Share: share))
            .Prepend((Degree: 0, Share: 0))
        from tenths in Steps(LowStep, Whole)
        let share = (Whole - high.Share) * tenths / Whole
        select (Of([new(low, share), new(low + 1, Whole - high.Share - share), new(high.Degree, high.Share)]), high);

    /// <summary>
    /// The ways to move so many percent, or all that a degree has, to a degree in use or next to one. A high degree is never
    /// split in two, which gains nothing.
    /// </summary>
    public static IEnumerable<DegreeDistribution> Neighbours(DegreeDistribution degrees, int step, int maxDegree)
    {
        Dictionary<int, int> shares = SharesOf(degrees);
        return
            from source in degrees.Degrees
            from target in degrees.Degrees.SelectMany(degree => new[] { degree - 1, degree, degree + 1 }).Distinct()
            where target != source && target >= 1 && target <= maxDegree
            from moved in new[] { Math.Min(step, shares[source]), shares[source] }
            where moved == shares[source] || shares.ContainsKey(target) || target <= degrees.Degrees[0] + 1
            select Of([.. shares, new(source, -moved), new(target, moved)]);
    }

    /// <summary>
    /// Brings a distribution within a limit on its mean, by moving share to its lowest degree from the next. That keeps the high
    /// degree, which the search varies by itself, and finds the designs that lie along the limit.
    /// </summary>
    public static DegreeDistribution Within(DegreeDistribution degrees, double? meanDegree)
    {
        while (SharesOf(degrees) is var shares && shares.Sum(share => share.Key * share.Value) > (meanDegree * Whole) + 1e-9)
        {
            int source = degrees.Degrees is [_, var next, ..] ? next : degrees.MaxDegree;
            int target = Math.Min(degrees.Degrees[0], source - 1);
            degrees = Of([.. shares, new(source, -1), new(target, 1)]);
        }

        return degrees;
    }

    private static Dictionary<int, int> SharesOf(DegreeDistribution degrees) =>
        degrees.Degrees.ToDictionary(degree => degree, degree => (int)Math.Round(degrees[degree] * Whole));

    private static IEnumerable<int> Steps(int step, int last) => Enumerable.Range(1, last / step).Select(index => index * step);

    private static DegreeDistribution Of(KeyValuePair<int, int>[] shares) => DegreeDistribution.FromWeights(shares
        .AggregateBy(share => share.Key, 0, (sum, share) => sum + share.Value)
        .Where(share => share.Value > 0)
        .ToDictionary(share => share.Key, share => (double)share.Value / Whole));
}
