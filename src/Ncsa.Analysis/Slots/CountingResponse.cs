using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>
/// A layer in which it matters only how many other users are unknown, not how many are known: <c>xor</c>, <c>mud</c>,
/// <c>mds</c> and <c>random</c>.
/// </summary>
internal sealed class CountingResponse : SlotResponse
{
    // With this many rows more than equations, or this far below full rank, the odds are below 2^-128.
    private const int SurplusRows = 128, DeepestDeficit = 16;

    // By the number of unknown others; past the end a user always fails.
    private readonly double[] _failure;
    private readonly double[] _meanRank;
    private readonly Func<int, double> _deadlock;

    private CountingResponse(PhysicalLayer layer, double[] failure, Func<int, double> deadlock)
        : base(layer)
    {
        _deadlock = deadlock;

        // A user is solved exactly when its row raises the rank of the unknown users' rows.
        (_failure, _meanRank) = (failure, new double[failure.Length + 1]);
        for (int users = 0; users < failure.Length; users++)
            _meanRank[users + 1] = _meanRank[users] + (1 - failure[users]);
    }

    /// <summary>Any <paramref name="equations"/> unknown users can be solved, and no more.</summary>
    public static CountingResponse Mds(PhysicalLayer layer, int equations) =>
        new(layer, new double[equations], unknown => unknown > equations ? 1 : 0);

    /// <summary>A uniform row fails if it lies in the span of the others, which at rank r has probability q^(r − B).</summary>
    public static CountingResponse Random(PhysicalLayer layer, int equations)
    {
        double[] failure = new double[equations + SurplusRows], chanceOfRank = new double[equations + 2];
        chanceOfRank[0] = 1;
        for (int rows = 0; rows < failure.Length; rows++)
        {
            int full = Math.Min(rows, equations);
            for (int rank = full; rank >= Math.Max(0, full - DeepestDeficit); rank--)
            {
                double inSpan = chanceOfRank[rank] * Math.Pow(layer.Field.Order, rank - equations);
                chanceOfRank[rank + 1] += chanceOfRank[rank] - inSpan;
                chanceOfRank[rank] = inSpan;
                failure[rows] += inSpan;
            }

            failure[rows] = Math.Min(failure[rows], 1);
        }

        return new(layer, failure, unknown => RandomDeadlock.Chance(layer.Field.Order, equations, unknown));
    }

    // The known and the unknown others are independent Poisson counts, and together they must stay below N.
    internal override Func<double, double> FailureAt(double lambda) => unknown =>
    {
        var unknownOthers = new PoissonWeights(lambda * unknown);
        if (MaxUsers == int.MaxValue)
            return unknownOthers.Average(FailureAmong);

        var knownOthers = new PoissonWeights(lambda * (1 - unknown));
        return unknownOthers.Average(count => double.Lerp(FailureAmong(count), 1, knownOthers.AtLeast(MaxUsers - count)));
    };

    private protected override double Failure(int others, double unknown) =>
        Math.Min(1, new BinomialWeights(others, unknown).Average(FailureAmong));

    private protected override double Deadlock(int unknown, int users) => _deadlock(unknown);

    internal override double MeanRank(int users) => _meanRank[Math.Min(users, _failure.Length)];

    private double FailureAmong(int unknownOthers) => unknownOthers < _failure.Length ? _failure[unknownOthers] : 1;
}
