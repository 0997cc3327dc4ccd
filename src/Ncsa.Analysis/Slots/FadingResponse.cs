using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>
/// <c>capture</c> and <c>cf</c>. With retries a known user is as good as absent, so only the unknown ones count. Without them,
/// all of a slot's users disturb it, and knowing some helps only to solve its equations.
/// </summary>
internal sealed class FadingResponse(FadingLayer layer, SolvingChances chances) : SlotResponse(layer)
{
    public override double SamplingError => chances.Error;

    internal override SlotResponse OneErrorWorse() => new FadingResponse(layer, chances.OneErrorWorse());

    internal override Func<double, double> FailureAt(double lambda)
    {
        if (layer.Retries)
            return unknown => new PoissonWeights(lambda * unknown).Average(others => chances.Failure(others, others));
        var all = new PoissonWeights(lambda);
        return unknown => all.Average(others => Failure(others, unknown));
    }

    // What the slot adds as its users become known one by one: with retries, more than its first equations.
    internal override double MeanRank(int users) => Enumerable.Range(0, Math.Min(users, chances.WidestSlot))
        .Sum(unknown => 1 - FailureAmong(users - 1, unknown));

    private protected override double Failure(int others, double unknown) =>
        !layer.Retries && (!layer.YieldsSums || others >= chances.WidestSlot)
            ? chances.Failure(others, others)
            : Math.Min(1, new BinomialWeights(others, unknown).Average(count => FailureAmong(others, count)));

    private protected override double Deadlock(int unknown, int users) =>
        throw new NotSupportedException($"{Name} has no analysis of deadlocks.");

    private double FailureAmong(int others, int unknown) => chances.Failure(layer.Retries ? unknown : others, unknown);
}
