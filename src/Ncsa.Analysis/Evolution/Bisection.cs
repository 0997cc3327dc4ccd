namespace Ncsa.Analysis;

internal static class Bisection
{
    /// <summary>Where a condition that holds at <paramref name="low"/> and fails at <paramref name="high"/> last holds.</summary>
    public static double LastTrue(double low, double high, Func<double, bool> holds, double precision = 1e-13)
    {
        while (high - low > precision * high)
        {
            double middle = (low + high) / 2;
            (low, high) = holds(middle) ? (middle, high) : (low, middle);
        }

        return low;
    }
}
