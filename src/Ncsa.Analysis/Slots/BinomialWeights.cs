namespace Ncsa.Analysis;

/// <summary>The binomial probabilities that matter, built outwards from the mode so that none of them underflows.</summary>
internal readonly struct BinomialWeights(int trials, double chance)
{
    // As for Poisson weights: an error floor is a sum of tail terms alone.
    private const double Negligible = 1e-40;

    /// <summary>The mean of a function of the count. It is exactly 1 for a function that is always 1.</summary>
    public double Average(Func<int, double> function)
    {
        int mode = (int)Math.Min((trials + 1.0) * chance, trials);
        double odds = chance / (1 - chance), sum = function(mode), total = 1, weight = 1;
        for (int count = mode + 1; count <= trials && (weight *= odds * (trials - count + 1) / count) > Negligible; count++)
            (sum, total) = (sum + weight * function(count), total + weight);

        weight = 1;
        for (int count = mode - 1; count >= 0 && (weight *= (count + 1) / (odds * (trials - count))) > Negligible; count--)
            (sum, total) = (sum + weight * function(count), total + weight);
        return sum / total;
    }
}
