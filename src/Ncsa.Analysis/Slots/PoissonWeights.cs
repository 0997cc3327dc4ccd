namespace Ncsa.Analysis;

/// <summary>The Poisson probabilities that matter, built from their ratios so that no large mean underflows.</summary>
internal sealed class PoissonWeights
{
    // Far below rounding error, because an error floor is a sum of tail terms alone. It takes about 14 deviations to get there.
    private const double Negligible = 1e-40;
    private const int Deviations = 14, SkewAllowance = 64;

    private readonly double[] _weights;
    private readonly double _total;
    private double[]? _tails;

    public PoissonWeights(double mean)
    {
        double reach = Deviations * Math.Sqrt(mean), weight = 1;
        First = (int)Math.Max(0, mean - reach);
        _weights = new double[(int)(mean + reach) + SkewAllowance - First];

        int length = 0;
        for (; length < _weights.Length && weight > Negligible * _total; weight *= mean / (First + ++length))
            _total += _weights[length] = weight;
        Last = First + length - 1;
    }

    /// <summary>The smallest count whose probability matters.</summary>
    public int First { get; }

    /// <summary>The largest count whose probability matters.</summary>
    public int Last { get; }

    /// <summary>The probability of a count from <see cref="First"/> to <see cref="Last"/>.</summary>
    public double this[int count] => _weights[count - First] / _total;

    /// <summary>The probability of <paramref name="count"/> or more.</summary>
    public double AtLeast(int count) => count <= First ? 1 : count > Last ? 0 : (_tails ??= SumTails())[count - First];

    /// <summary>The mean of a function of the count. It is exactly 1 for a function that is always 1.</summary>
    public double Average(Func<int, double> function)
    {
        double sum = 0;
        for (int count = First; count <= Last; count++)
            sum += _weights[count - First] * function(count);
        return sum / _total;
    }

    private double[] SumTails()
    {
        double[] tails = new double[Last - First + 2];
        for (int count = Last; count >= First; count--)
            tails[count - First] = Math.Min(1, tails[count - First + 1] + this[count]);
        return tails;
    }
}
