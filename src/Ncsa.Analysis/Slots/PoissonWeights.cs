namespace Ncsa.Analysis;

/// <summary>The Poisson probabilities that matter, built outwards from the mode so that no large mean underflows.</summary>
internal sealed class PoissonWeights
{
    // Far below rounding error, because an error floor is a sum of tail terms alone.
    private const double Negligible = 1e-40;

    private readonly double[] _weights, _tails;

    public PoissonWeights(double mean)
    {
        int mode = (int)mean, first = mode;
        double weight = 1;
        for (; first > 0 && weight > Negligible; first--)
            weight *= first / mean;

        List<double> weights = [];
        for (int count = first; count <= mode || weight > Negligible; weight *= mean / ++count)
            weights.Add(weight);

        (First, _weights, _tails) = (first, [.. weights], new double[weights.Count + 1]);
        for (int index = _weights.Length - 1; index >= 0; index--)
            _tails[index] = _tails[index + 1] + _weights[index];
    }

    /// <summary>The smallest count whose probability matters.</summary>
    public int First { get; }

    /// <summary>The largest count whose probability matters.</summary>
    public int Last => First + _weights.Length - 1;

    /// <summary>The probability of a count from <see cref="First"/> to <see cref="Last"/>.</summary>
    public double this[int count] => _weights[count - First] / _tails[0];

    /// <summary>The probability of <paramref name="count"/> or more.</summary>
    public double AtLeast(int count) => _tails[Math.Clamp(count - First, 0, _weights.Length)] / _tails[0];

    /// <summary>The mean of a function of the count. It is exactly 1 for a function that is always 1.</summary>
    public double Average(Func<int, double> function)
    {
        double sum = 0;
        for (int index = _weights.Length - 1; index >= 0; index--)
            sum += _weights[index] * function(First + index);
        return sum / _tails[0];
    }
}
