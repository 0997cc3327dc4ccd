using System.Collections.Concurrent;
using MathNet.Numerics;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>
/// The paper's example. A two-equation slot has three types of row, and any two types span the third. So a user is solved when
/// the others of its own type are known, and so are all the users of either other type. The paper's printed form overlooks one
/// of those two ways for the rows [0,1] and [1,0]: the one that uses the sum of the two equations.
/// </summary>
internal sealed class PncResponse(PhysicalLayer layer, string? printedAs = null) : SlotResponse(layer, printedAs)
{
    /// <summary>A slot takes quadratic time to sum over. Wider ones are refused only when λ makes them matter.</summary>
    public const int WidestSlot = 1024;

    private readonly ConcurrentDictionary<int, Slot> _slots = new();
    private readonly bool _printed = printedAs is not null;

    internal override Func<double, double> FailureAt(double lambda)
    {
        var others = new PoissonWeights(lambda);
        int most = Math.Min(others.Last, MaxUsers - 1);
        double overfull = others.AtLeast(MaxUsers);
        double[] quotient = new double[most];
        for (int count = most; count >= others.First; count--)
        {
            double[] term = SlotOf(count + 1).Quotient;
            for (int power = 0; power < term.Length; power++)
                quotient[power] += others[count] * term[power];
        }

        return unknown => Math.Min(1, overfull + unknown * Polynomial.Evaluate(1 - unknown, quotient));
    }

    private protected override double Failure(int others, double unknown) =>
        unknown * Polynomial.Evaluate(1 - unknown, SlotOf(others + 1).Quotient);

    // Two users are deadlocked if they have one type. More are, unless one has a type to itself and the rest share another.
    private protected override double Deadlock(int unknown, int users)
    {
        double matrices = SingleSum(users), solving = 0;
        double[] choose = [.. Enumerable.Range(0, users + 1).Select(count => SpecialFunctions.Binomial(count, unknown - 1))];
        foreach (var (count, a1, a2, a3) in TwoEquations(users))
        {
            double direct = a1 * choose[a2] + a2 * choose[a1] + a3 * (choose[a1] + choose[a2]), bySum = (a1 + a2) * choose[a3];
            matrices += count;
            solving += count * (unknown == 2 ? (direct + bySum) / 2 : direct + (_printed ? 0 : bySum));
        }

        return Math.Max(0, 1 - solving / matrices / SpecialFunctions.Binomial(users, unknown));
    }

    internal override double MeanRank(int users) => SlotOf(users).MeanRank;

    // Matrices are counted in units of 3^d, which would overflow.
    private static double SingleSum(int users) => Math.Exp(-users * Math.Log(3));

    /// <summary>How many matrices of two equations have a₁, a₂ and a₃ users of the three types.</summary>
    private static IEnumerable<(double Count, int A1, int A2, int A3)> TwoEquations(int users)
    {
        double[] logFactorial = [.. Enumerable.Range(0, users + 1).Select(SpecialFunctions.FactorialLn)];
        double logUnit = users * Math.Log(3);
        for (int a1 = 1; 2 * a1 <= users; a1++)
        {
            for (int a2 = a1; a1 + a2 <= users; a2++)
            {
                int a3 = users - a1 - a2;
                double count = Math.Exp(logFactorial[users] - logFactorial[a1] - logFactorial[a2] - logFactorial[a3] - logUnit);
                yield return (count, a1, a2, a3);
            }
        }
    }

    private Slot SlotOf(int users) => users <= WidestSlot
        ? _slots.GetOrAdd(users, SumOverMatrices)
        : throw new NotSupportedException(
            $"{Name} is analysed for slots of up to {WidestSlot} users, and wider ones matter here. Lower N or the load.");

    private Slot SumOverMatrices(int users)
    {
        double singleSum = SingleSum(users), matrices = singleSum;
        double[] gamma = new double[users];
        gamma[users - 1] = singleSum;

        void AddType(double count, int own, int either, int or, bool bothWays)
        {
            if (own == 0)
                return;

            // x^(own − 1) · (x^either + x^or − x^(either + or)), for the share of users that have this type.
            double share = count * own / users;
            gamma[own - 1 + either] += share;
            gamma[own - 1 + or] += bothWays ? share : 0;
            gamma[users - 1] -= bothWays ? share : 0;
        }

        foreach (var (count, a1, a2, a3) in TwoEquations(users))
        {
            matrices += count;
            AddType(count, a1, a3, a2, bothWays: !_printed);
            AddType(count, a2, a3, a1, bothWays: !_printed);
            AddType(count, a3, a1, a2, bothWays: true);
        }

        // Γ(1) = 1, so 1 − x divides 1 − Γ(x). The quotient's coefficients are sums of Γ's higher ones.
        double[] quotient = new double[users - 1];
        double higher = 0;
        for (int power = users - 1; power > 0; power--)
            quotient[power - 1] = higher += gamma[power] / matrices;
        return new(quotient, 2 - singleSum / matrices);
    }

    /// <param name="Quotient">The coefficients of (1 − Γ(x)) / (1 − x), lowest power first.</param>
    /// <param name="MeanRank">Two, but for the single sum.</param>
    private sealed record Slot(double[] Quotient, double MeanRank);
}
