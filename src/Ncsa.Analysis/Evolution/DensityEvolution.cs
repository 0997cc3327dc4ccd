using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>What batched belief propagation recovers in a very large frame: the paper's Theorem 1.</summary>
/// <remarks>Instances are safe to share between threads. A load R is in users for each slot.</remarks>
public sealed class DensityEvolution
{
    private readonly SlotResponse _slots;
    private readonly DegreePolynomials _degrees;

    /// <summary>Analyses a physical layer with a degree distribution.</summary>
    /// <exception cref="NotSupportedException">The layer lists matrices that are too large to enumerate.</exception>
    public DensityEvolution(PhysicalLayer layer, DegreeDistribution degrees)
        : this(SlotResponse.Of(layer), degrees)
    {
    }

    /// <summary>Analyses the response of a layer with a degree distribution.</summary>
    public DensityEvolution(SlotResponse slots, DegreeDistribution degrees)
    {
        ArgumentNullException.ThrowIfNull(slots);
        ArgumentNullException.ThrowIfNull(degrees);
        (_slots, _degrees) = (slots, new(degrees));
    }

    /// <summary>The largest finite number of iterations that is followed.</summary>
    internal static int MaxIterations => 1_000_000;

    /// <summary>The fraction of users recovered after so many iterations, up to a million, or in the limit for null.</summary>
    public double Recovered(double load, int? iterations = null) => 1 - LossRate(load, iterations);

    /// <summary>1 − <see cref="Recovered"/>, which keeps its digits however small it is.</summary>
    public double LossRate(double load, int? iterations = null)
    {
        Check.Require(
            iterations is null || (iterations >= 0 && iterations <= MaxIterations),
            $"The analysis follows 0 to {MaxIterations} iterations. Give no number for the limit.",
            nameof(iterations));

        Func<double, double> slotFails = _slots.FailureAt(Lambda(load));
        double Step(double unknown) => _degrees.OtherCopiesFail(slotFails(unknown));

        double last = iterations is int count ? Iterate(Step, count - 1) : FixedPoint.First(Step, floor: 0);
        return iterations == 0 ? 1 : _degrees.AllCopiesFail(slotFails(last));
    }

    /// <summary>U(λ) at λ = load × mean degree: no decoder recovers more packets a slot.</summary>
    public double Bound(double load) => _slots.Bound(Lambda(load));

    /// <summary>The function f that one iteration applies: z_i = f(z_(i−1)), from z_0 = 0.</summary>
    public Func<double, double> IterationMap(double load)
    {
        Func<double, double> slotFails = _slots.FailureAt(Lambda(load));
        return known =>
        {
            Check.Probability(known);
            return 1 - _degrees.OtherCopiesFail(slotFails(1 - known));
        };
    }

    /// <summary>The largest load at which f(x) &gt; x on all of [0, η], or 0 if there is none.</summary>
    public double Threshold(double eta = 0.99)
    {
        Check.Eta(eta);
        return LambdaSearch.Largest(_slots, lambda =>
        {
            Func<double, double> slotFails = _slots.FailureAt(lambda);
            return FixedPoint.First(unknown => _degrees.OtherCopiesFail(slotFails(unknown)), floor: 1 - eta) == 0;
        }) / _degrees.Mean;
    }

    private static double Iterate(Func<double, double> step, int count)
    {
        double unknown = 1;
        for (; count > 0 && step(unknown) is var next && next < unknown; count--)
            unknown = next;
        return unknown;
    }

    private double Lambda(double load)
    {
        double lambda = load * _degrees.Mean;
        Check.Lambda(lambda, nameof(load));
        return lambda;
    }
}
