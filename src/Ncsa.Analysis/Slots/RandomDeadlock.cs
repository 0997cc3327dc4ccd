using MathNet.Numerics;

namespace Ncsa.Analysis;

/// <summary>Deadlocks among users whose rows are uniform in GF(q)^B.</summary>
internal static class RandomDeadlock
{
    /// <summary>The chance that no row is zero, and yet each lies in the span of the others.</summary>
    public static double Chance(double order, int equations, int users)
    {
        // A zero row is never solved and changes nothing for the rest, so inclusion and exclusion removes those cases.
        double zero = Math.Pow(order, -equations);
        double chance = InclusionExclusion(users, zeros => Math.Pow(zero, zeros) * NoneSolved(order, equations, users - zeros));
        return Math.Clamp(chance, 0, 1);
    }

    // Nobody is solved when every row is in some dependency. At a given rank, the dependencies are a uniform subspace.
    private static double NoneSolved(double order, int equations, int users)
    {
        double[] chanceOfRank = new double[users + 2];
        chanceOfRank[0] = 1;
        for (int rows = 0; rows < users; rows++)
        {
            for (int rank = Math.Min(rows, equations); rank >= 0; rank--)
            {
                double inSpan = chanceOfRank[rank] * Math.Pow(order, rank - equations);
                chanceOfRank[rank + 1] += chanceOfRank[rank] - inSpan;
                chanceOfRank[rank] = inSpan;
            }
        }

        // The chance that a subspace of this dimension is zero at so many given places.
        double Avoids(int dimension, int places) => Enumerable.Range(0, dimension).Select(index => Math.Pow(order, index - users))
            .Aggregate(1.0, (chance, spanned) => chance * Math.Max(0, Math.Pow(order, -places) - spanned) / (1 - spanned));

        return users == 0 ? 1 : Enumerable.Range(0, users)
            .Sum(rank => chanceOfRank[rank] * InclusionExclusion(users, places => Avoids(users - rank, places)));
    }

    /// <summary>The chance that none of some events happens, from the chance that so many given ones do.</summary>
    private static double InclusionExclusion(int events, Func<int, double> together) => Enumerable.Range(0, events + 1)
        .Sum(count => (count % 2 == 0 ? 1 : -1) * SpecialFunctions.Binomial(events, count) * together(count));
}
