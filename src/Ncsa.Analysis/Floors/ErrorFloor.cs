using MathNet.Numerics.Distributions;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>
/// What batched belief propagation loses below the waterfall in frames of a given size, from the small sets of users that it
/// cannot resolve.
/// </summary>
/// <remarks>Frames have a fixed number of users. Instances are safe to share between threads.</remarks>
public sealed class ErrorFloor
{
    // The floor holds while the waterfall, with its deviations cut by a cautious factor, is at most this share of it.
    private const double LargestWaterfallShare = 0.25, Caution = 0.9;

    // Of the ripple's variance, its finite-length shift and its tail. They are fitted to simulations of the built-in layers.
    private const double Spread = 0.13, Shift = 1.9, Skew = 0.3;
    private const int Stages = 40;

    private readonly SlotResponse _response;
    private readonly DegreeDistribution _degrees;
    private readonly DegreePolynomials _polynomials;
    private readonly int _slots;

    /// <summary>Analyses the response of a layer with a degree distribution, in frames of so many slots.</summary>
    /// <exception cref="ArgumentOutOfRangeException">A degree is above the number of slots.</exception>
    public ErrorFloor(SlotResponse response, DegreeDistribution degrees, int slots)
    {
        ArgumentNullException.ThrowIfNull(response);
        ArgumentNullException.ThrowIfNull(degrees);
        Check.Require(
            slots >= degrees.MaxDegree, $"A user cannot send {degrees.MaxDegree} copies in fewer slots.", nameof(slots));
        (_response, _degrees, _polynomials, _slots) = (response, degrees, new(degrees), slots);
    }

    /// <summary>The floor in frames of so many users: the share of them lost in small sets.</summary>
    public double LossRate(int users)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(users);
        Check.Lambda(users * _degrees.Mean / _slots, nameof(users));
        var sum = new FloorSum(_response, _degrees, users, _slots);
        return Math.Min(1, sum.AllDead + sum.InCores());
    }

    /// <summary>
    /// Whether the floor is most of the loss, by a rough estimate of the waterfall. Where it is not, only simulation can tell.
    /// </summary>
    public bool Holds(int users) => LargestWaterfallShare * LossRate(users) >= Waterfall(users, Caution);

    /// <summary>Roughly, the share of users lost when decoding stalls with more of them left than a small set has.</summary>
    /// <remarks>
    /// At each stage of decoding, the ripple is the copies that could be resolved next. Density evolution gives its mean, and a
    /// stall is a normal deviation that empties it.
    /// </remarks>
    internal double Waterfall(double users, double caution = 1)
    {
        double copies = users * _degrees.Mean, lambda = copies / _slots;
        Check.Lambda(lambda, nameof(users));
        Func<double, double> slotFails = _response.FailureAt(lambda);
        double allDead = _polynomials.AllCopiesFail(slotFails(FixedPoint.Last(y => _polynomials.OtherCopiesFail(slotFails(y)))));
        double smallSets = 2 * allDead + Math.Max(Cores.MostCopies / _degrees.Degrees[0], 2) / users, worst = 0;
        (double Unknown, double Fails) next = (1, slotFails(1));
        for (int stage = Stages; stage > 0; stage--)
        {
            double waiting = Math.Sqrt((double)stage / Stages), left = _polynomials.AllCopiesFail(waiting);
            if (left <= smallSets)
                break;

            var (unknown, fails) = next;
            next.Unknown = _polynomials.OtherCopiesFail(Math.Sqrt((stage - 1.0) / Stages));
            next.Fails = slotFails(next.Unknown);

            // The slots that users pick make one part of the variance, and the degrees that they pick the other.
            double slope = unknown > next.Unknown ? (fails - next.Fails) / (unknown - next.Unknown) : 0;
            double variance = Spread * (1 + lambda * unknown) * Math.Max(fails * (1 - fails), 1e-300) / (copies * unknown)
                + slope * slope * _polynomials.OtherCopiesFailVariance(waiting) / users;
            double deviations = (waiting - fails) / Math.Sqrt(variance) - Shift / Math.Pow(users, 1.0 / 6);
            if (deviations > 0)
                deviations *= caution / (1 + Skew * deviations / Math.Sqrt(users));
            worst = Math.Max(worst, left * Normal.CDF(0, 1, -deviations));
        }

        return worst;
    }
}
