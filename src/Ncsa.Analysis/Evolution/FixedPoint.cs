namespace Ncsa.Analysis;

/// <summary>Finds where the iteration y ← g(y) stops, for an increasing g, starting with every user unknown: y = 1.</summary>
internal static class FixedPoint
{
    private const double Stride = 0.01, ShortestStride = 1e-15, Tiny = 1e-12, Vanished = 1e-300;
    private const int Refinements = 60;

    /// <summary>
    /// The largest fixed point of <paramref name="step"/>, or 0 if there is none down to <paramref name="floor"/>.
    /// </summary>
    /// <remarks>
    /// Near a threshold the iteration crawls through a tunnel for arbitrarily long. So this never advances by less than a stride,
    /// and searches each narrowest place of g(y)/y for a fixed point that it may have stepped over.
    /// </remarks>
    public static double First(Func<double, double> step, double floor)
    {
        floor = Math.Max(floor, Vanished);
        double Ratio(double unknown) => step(unknown) / unknown;

        (double Y, double Ratio) here = (1, Ratio(1)), before = here;
        if (here.Ratio >= 1)
            return 1;

        while (here.Y > floor)
        {
            // So close to 0, g is a single power of y and has no more tunnels.
            double stride = here.Y < Tiny ? 0.5 : Math.Max(Stride * (1 - here.Y), ShortestStride);
            double y = Math.Max(floor, here.Y * Math.Min(here.Ratio, 1 - stride)), ratio = Ratio(y);
            if (ratio >= 1)
                return Bisection.LastTrue(y, here.Y, unknown => Ratio(unknown) >= 1);

            bool narrowest = here.Ratio > 1 - Stride && here.Ratio >= before.Ratio && (here.Ratio > ratio || y == floor);
            if (narrowest && Peak(Ratio, y, before.Y) is var peak && Ratio(peak) >= 1)
                return Bisection.LastTrue(peak, before.Y, unknown => Ratio(unknown) >= 1);
            (before, here) = (here, (y, ratio));
        }

        return 0;
    }

    /// <summary>The smallest fixed point, to six digits: where the iteration ends if no tunnel has closed on its way.</summary>
    public static double Last(Func<double, double> step)
    {
        const int MostSteps = 1000;
        double unknown = 0;
        for (int done = 0; done < MostSteps && step(unknown) is var next && next > unknown * (1 + 1e-7); done++)
            unknown = next;
        return unknown;
    }

    private static double Peak(Func<double, double> function, double low, double high)
    {
        for (int round = 0; round < Refinements; round++)
        {
            double left = double.Lerp(low, high, 0.4), right = double.Lerp(low, high, 0.6);
            (low, high) = function(left) < function(right) ? (left, high) : (low, right);
        }

        return low;
    }
}
