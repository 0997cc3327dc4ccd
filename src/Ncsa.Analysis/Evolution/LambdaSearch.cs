namespace Ncsa.Analysis;

internal static class LambdaSearch
{
    private const double Smallest = 1e-12, CarefulStep = 0.995;

    /// <summary>The largest λ at which decoding <paramref name="succeeds"/>, or 0 if it never does.</summary>
    /// <remarks>A layer file may do badly on quiet slots and well on busy ones, so that success is not monotonic in λ.</remarks>
    public static double Largest(SlotResponse slots, Func<double, bool> succeeds)
    {
        double failing = Math.Max(1, slots.WorsensFrom);
        while (succeeds(failing))
            failing *= 2;

        while (failing > Smallest)
        {
            double lambda = failing * (failing / 2 >= slots.WorsensFrom ? 0.5 : CarefulStep);
            if (succeeds(lambda))
                return Bisection.LastTrue(lambda, failing, succeeds);
            failing = lambda;
        }

        return 0;
    }
}
