using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>Another response, in which each slot yields nothing with the layer's chance of erasure.</summary>
internal sealed class ErasedResponse(SlotResponse intact, PhysicalLayer layer, string? formula = null)
    : SlotResponse(layer, formula)
{
    private readonly double _erasure = layer.Erasure;

    public override double SamplingError => (1 - _erasure) * intact.SamplingError;

    internal override double WorsensFrom => intact.WorsensFrom;

    internal override SlotResponse OneErrorWorse() => new ErasedResponse(intact.OneErrorWorse(), Layer!);

    internal override Func<double, double> FailureAt(double lambda)
    {
        Func<double, double> fails = intact.FailureAt(lambda);
        return unknown => OrErased(fails(unknown));
    }

    internal override double Silence(int users) => OrErased(intact.Silence(users));

    internal override double MeanRank(int users) => (1 - _erasure) * intact.MeanRank(users);

    private protected override double Deadlock(int unknown, int users) => (1 - _erasure) * intact.DeadlockAmong(unknown, users);

    private protected override double Failure(int others, double unknown) => OrErased(intact.FailureBeside(others, unknown));

    // In this form a certain failure stays exactly 1, and a small one keeps its digits.
    private double OrErased(double chance) => chance + (_erasure * (1 - chance));
}
