using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>A way of sending that η rules out because it loses too many users, though it delivers more packets a slot.</summary>
internal sealed record LossyRival(int Degree, double Load, double Throughput, double LossRate)
{
    private const int LargestDegree = 3, LambdasPerDoubling = 32, Doublings = 18;
    private const double SmallestLambda = 1.0 / 16;

    // Any design gains a little from a lower η. This much shows that η, and not the layer, sets the rate.
    private const double Lead = 1.1;

    /// <summary>The best rival of one degree that clearly beats <paramref name="rate"/>, or null if there is none.</summary>
    /// <param name="slots">The layer.</param>
    /// <param name="options">The constraints that gave the rate.</param>
    /// <param name="lambdas">The mean slot degrees at which the rate was sought, or none for all.</param>
    /// <param name="rate">The best rate within the constraints.</param>
    public static LossyRival? Find(SlotResponse slots, OptimizerOptions options, IEnumerable<double> lambdas, double rate)
    {
        LossyRival? best = null;
        double mostCopies = Math.Min(Math.Min(LargestDegree, options.MaxDegree), options.MeanDegree ?? LargestDegree);
        foreach (double lambda in lambdas.Any() ? lambdas : UsefulLambdas(slots))
        {
            double bound = slots.Bound(lambda);
            for (int degree = 1; degree <= mostCopies; degree++)
            {
                double load = lambda / degree, toBeat = best?.Throughput ?? Lead * rate;
                if (Math.Min(load, bound) <= toBeat)
                    break;

                double loss = new DensityEvolution(slots, DegreeDistribution.Regular(degree)).LossRate(load);
                if (loss > 1 - options.Eta && load * (1 - loss) > toBeat)
                    best = new(degree, load, load * (1 - loss), loss);
            }
        }

        return best;
    }

    // Up to where slots have become so crowded that, unaided, they solve next to nobody.
    private static IEnumerable<double> UsefulLambdas(SlotResponse slots) => Enumerable.Range(0, Doublings * LambdasPerDoubling)
        .Select(step => SmallestLambda * Math.Pow(2, (double)step / LambdasPerDoubling))
        .TakeWhile(lambda => lambda < slots.WorsensFrom || slots.FailureAt(lambda)(1) < 0.999);
}
