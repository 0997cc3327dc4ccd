using MathNet.Numerics.Distributions;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>A rough estimate of the loss from stalls that leave more users than a small set has.</summary>
/// <remarks>
/// At each stage of decoding, the ripple is the copies that could be resolved next. Density evolution gives its mean, and a stall
/// is a normal deviation that empties it.
/// </remarks>
internal sealed class Waterfall(SlotResponse response, DegreeDistribution degrees, int slots)
{
    // Of the ripple's variance, its finite-length shift and its tail. They are fitted to simulations of the built-in layers.
    private const double Spread = 0.13, PairSpread = 0.6, Shift = 1.9, Skew = 0.3;
    private const int Stages = 40;

    private readonly DegreePolynomials _polynomials = new(degrees);

    /// <param name="users">The users in a frame.</param>
    /// <param name="caution">Below 1, it takes every stall to need a smaller deviation.</param>
    public double LossRate(double users, double caution = 1)
    {
        double copies = users * degrees.Mean, lambda = copies / slots;
        Check.Lambda(lambda, nameof(users));
        Func<double, double> slotFails = response.FailureAt(lambda);
        double floorFails = slotFails(FixedPoint.Last(unknown => _polynomials.OtherCopiesFail(slotFails(unknown))));
        double smallSets =
            2 * _polynomials.AllCopiesFail(floorFails) + Math.Max(Cores.MostCopies / degrees.Degrees[0], 2) / users;

        // A slot of several equations frees several users at once, and those of degree 2 pass the burst straight on.
        double spread = Spread * (1 + PairSpread * Math.Max(response.Bound(lambda) - 1, 0) * 2 * degrees[2] / degrees.Mean);
        double worst = 0;
        (double Unknown, double Fails) next = (1, slotFails(1));
        for (int stage = Stages; stage > 0 && _polynomials.AllCopiesFail(Waiting(stage)) is var left && left > smallSets; stage--)
        {
            var (waiting, (unknown, fails)) = (Waiting(stage), next);
            next.Unknown = _polynomials.OtherCopiesFail(Waiting(stage - 1));
            next.Fails = slotFails(next.Unknown);

            // The slots that users pick make one part of the variance, and the degrees that they pick the other.
            double bySlots = spread * (1 + lambda * unknown) * Math.Max(fails * (1 - fails), 1e-300) / (copies * unknown);
            double slope = unknown > next.Unknown ? (fails - next.Fails) / (unknown - next.Unknown) : 0;
            double byDegrees =
                Math.Pow(slope * Damping(waiting, fails), 2) * _polynomials.OtherCopiesFailVariance(waiting) / users;

            double deviations = (waiting - fails) / Math.Sqrt(bySlots + byDegrees) - Shift / Math.Pow(users, 1.0 / 6);
            if (deviations > 0)
                deviations *= caution / (1 + Skew * deviations / Math.Sqrt(users));
            worst = Math.Max(worst, left * Normal.CDF(0, 1, -deviations));
        }

        return worst;
    }

    /// <summary>The share of copies that their own slots have not yet resolved. Early stages lie closer together.</summary>
    private static double Waiting(int stage) => Math.Sqrt((double)stage / Stages);

    // More copies shrink a slot's chance of success by a factor, not by a step, so a wide gap closes slower than its slope says.
    private static double Damping(double waiting, double fails) =>
        waiting - fails > 1e-9 ? (waiting - fails) / (1 - fails) / Math.Log((1 - fails) / (1 - waiting)) : 1;
}
