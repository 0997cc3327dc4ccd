using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>The users' side of an iteration, as functions of the chance p that one slot fails a user.</summary>
internal sealed class DegreePolynomials(DegreeDistribution degrees)
{
    private readonly (int Power, double Weight)[] _users = [.. degrees.Degrees.Select(degree => (degree, degrees[degree]))];
    private readonly (int Power, double Weight)[] _copies =
        [.. degrees.Degrees.Select(degree => (degree - 1, degree * degrees[degree]))];

    public double Mean => degrees.Mean;

    /// <summary>Λ(p): the chance that a user is lost.</summary>
    public double AllCopiesFail(double p) => Average(_users, p);

    /// <summary>Λ′(p)/Λ′(1): the chance that the sender of a given copy is not known from its other copies.</summary>
    public double OtherCopiesFail(double p) => Average(_copies, p);

    /// <summary>The variance of <see cref="OtherCopiesFail"/> as the degrees of K users are drawn, times K.</summary>
    public double OtherCopiesFailVariance(double p)
    {
        double mean = OtherCopiesFail(p), variance = 0;
        foreach (var (degree, weight) in _users)
            variance += weight * Math.Pow(degree * Math.Pow(p, degree - 1) / Mean - mean, 2);
        return variance;
    }

    // Dividing by the summed weights makes the value at 1 exactly 1.
    private static double Average((int Power, double Weight)[] terms, double p)
    {
        double sum = 0, total = 0;
        foreach (var (power, weight) in terms)
        {
            sum += weight * Math.Pow(p, power);
            total += weight;
        }

        return sum / total;
    }
}
