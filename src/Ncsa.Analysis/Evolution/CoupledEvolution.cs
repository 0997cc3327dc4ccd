using MathNet.Numerics.Integration;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>What batched belief propagation recovers from frame-asynchronous traffic, as the span grows without end.</summary>
/// <remarks>
/// Such traffic couples the recursion of <see cref="DensityEvolution"/> along time. Decoding starts in the quiet first slots, and
/// a wave then carries everyone to the fixed point at which the recursion's potential is lowest. So it is enough to compare the
/// fixed points of a single frame. Instances are safe to share between threads.
/// </remarks>
public sealed class CoupledEvolution
{
    private const int Intervals = 600, Panels = 32, PanelOrder = 8;
    private const double LogitReach = 25;

    // Where fixed points are looked for: from 0 to 1, evenly, and crowding towards both ends.
    private static readonly double[] Grid =
    [
        .. Enumerable.Range(0, Intervals + 1).Select(index => (double)index / Intervals)
            .SelectMany(share => new[] { share, 1 / (1 + Math.Exp(LogitReach * (1 - 2 * share))) }).Distinct().Order(),
    ];

    private readonly SlotResponse _slots;
    private readonly DegreePolynomials _degrees;

    /// <summary>Analyses the response of a layer with a degree distribution.</summary>
    public CoupledEvolution(SlotResponse slots, DegreeDistribution degrees)
    {
        ArgumentNullException.ThrowIfNull(slots);
        ArgumentNullException.ThrowIfNull(degrees);
        (_slots, _degrees) = (slots, new(degrees));
    }

    /// <summary>The fraction of users lost at a load, in users for each slot.</summary>
    public double LossRate(double load)
    {
        Check.Lambda(load * _degrees.Mean, nameof(load));
        Func<double, double> slotFails = _slots.FailureAt(load * _degrees.Mean);
        return _degrees.AllCopiesFail(slotFails(Unknown(slotFails)));
    }

    /// <summary>The largest load at which at least η of the copies are resolved, or 0 if there is none.</summary>
    public double Threshold(double eta = 0.99)
    {
        Check.Eta(eta);
        return LambdaSearch.Largest(_slots, lambda => Unknown(_slots.FailureAt(lambda)) <= 1 - eta) / _degrees.Mean;
    }

    /// <summary>The fixed point of y ← Λ′(p(y))/Λ′(1) that has the lowest potential.</summary>
    private double Unknown(Func<double, double> slotFails)
    {
        double Step(double unknown) => _degrees.OtherCopiesFail(slotFails(unknown));

        // A frame's own decoding ends at the largest fixed point, and coupling can only lead to a smaller one.
        double largest = FixedPoint.First(Step, floor: 0), smallest = FixedPoint.Last(Step);
        if (largest <= smallest * (1 + 1e-5))
            return largest;

        List<double> stable = [largest, smallest];
        double[] between = [.. Grid.Where(unknown => unknown > smallest && unknown < largest)];
        bool[] rises = [.. between.Select(unknown => Step(unknown) > unknown)];
        for (int index = 1; index < between.Length; index++)
        {
            if (rises[index - 1] && !rises[index])
                stable.Add(Bisection.LastTrue(between[index - 1], between[index], unknown => Step(unknown) > unknown));
        }

        return stable.MinBy(unknown => Potential(slotFails, unknown));
    }

    /// <summary>The integral from 0 to y of (s − g(s))·p′(s), where g is one iteration, but for a constant.</summary>
    private double Potential(Func<double, double> slotFails, double unknown)
    {
        double width = unknown / Panels, fails = slotFails(unknown);
        double area = Enumerable.Range(0, Panels)
            .Sum(panel => GaussLegendreRule.Integrate(slotFails, panel * width, (panel + 1) * width, PanelOrder));
        return unknown * fails - area - _degrees.AllCopiesFail(fails) / _degrees.Mean;
    }
}
