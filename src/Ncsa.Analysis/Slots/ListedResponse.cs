using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>A layer file, by counting in each of its matrices the sets of unknown users that leave a user unsolved.</summary>
internal sealed class ListedResponse : SlotResponse
{
    // The sets of one size that are tried for a deadlock, over all matrices of one width, and the fewest for any matrix.
    private const int DeadlockTrials = 10_000, FewestTrials = 4;

    private readonly ListedLayer _layer;

    // For each number k of others, the coefficients of 1 − Γ_k in the terms y^u·(1 − y)^(k − u). Null if no matrix is listed.
    private readonly double[]?[] _failingSets;
    private readonly double[] _meanRank, _yielding;

    public ListedResponse(ListedLayer layer)
        : base(layer)
    {
        (_layer, _failingSets) = (layer, new double[MaxUsers][]);
        (_meanRank, _yielding) = (new double[MaxUsers + 1], new double[MaxUsers + 1]);
        var counter = new FailingSetCounter(layer.Name);
        for (int users = 1; users <= MaxUsers; users++)
        {
            if (layer.MatricesOf(users) is not [_, ..] matrices)
                continue;

            double[] sets = new double[users];
            double total = 0;
            foreach (ListedMatrix listed in matrices)
            {
                var (counts, rank) = counter.Count(new TransferMatrix(layer.Field, users, listed.Coefficients));
                for (int unknown = 0; unknown < users; unknown++)
                    sets[unknown] += listed.Probability * counts[unknown];
                _meanRank[users] += listed.Probability * rank;
                _yielding[users] += rank > 0 ? listed.Probability : 0;
                total += listed.Probability;
            }

            // Dividing by the sum makes a certain failure exactly 1, so that rounding cannot start a decoder that never starts.
            _failingSets[users - 1] = [.. sets.Select(count => count / total)];
        }
    }

    internal override double WorsensFrom => MaxUsers;

    internal override Func<double, double> FailureAt(double lambda)
    {
        var others = new PoissonWeights(lambda);
        return unknown => Math.Min(1, others.Average(count => FailureBeside(count, unknown)));
    }

    internal override double Silence(int users) => users > MaxUsers ? 1 : Math.Max(0, 1 - _yielding[users]);

    private protected override double Failure(int others, double unknown)
    {
        if (_failingSets[others] is not { } sets)
            return 1;

        double sum = 0, power = 1;
        foreach (double count in sets)
        {
            sum = sum * (1 - unknown) + count * power;
            power *= unknown;
        }

        return sum;
    }

    private protected override double Deadlock(int unknown, int users)
    {
        IReadOnlyList<ListedMatrix> matrices = _layer.MatricesOf(users);
        return matrices.Index().Where(listed => listed.Item.Equations > 0).Sum(listed =>
        {
            var matrix = new TransferMatrix(_layer.Field, users, listed.Item.Coefficients);
            int trials = Math.Max(DeadlockTrials / matrices.Count, FewestTrials);
            IEnumerable<int[]> sets = Subsets.AllOrSample(users, unknown, trials, seed: (ulong)listed.Index);
            return matrix.Rank == users ? 0 : listed.Item.Probability * sets.Average(set => matrix.IsDeadlocked(set) ? 1 : 0);
        });
    }

    internal override double MeanRank(int users) => _meanRank[users];
}
