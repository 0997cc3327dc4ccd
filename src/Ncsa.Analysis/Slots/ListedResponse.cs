using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>A layer file, by counting in each of its matrices the sets of unknown users that leave a user unsolved.</summary>
internal sealed class ListedResponse : SlotResponse
{
    // For each number k of others, the coefficients of 1 − Γ_k in the terms y^u·(1 − y)^(k − u). Null if no matrix is listed.
    private readonly double[]?[] _failingSets;
    private readonly double[] _meanRank;

    public ListedResponse(ListedLayer layer)
        : base(layer.Name, layer.MaxUsers)
    {
        (_failingSets, _meanRank) = (new double[MaxUsers][], new double[MaxUsers + 1]);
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
        return unknown => Math.Min(1, others.Average(count => count < MaxUsers ? Failure(count, unknown) : 1));
    }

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

    private protected override double MeanRank(int users) => _meanRank[users];
}
