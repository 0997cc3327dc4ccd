using System.Runtime.CompilerServices;

namespace Ncsa.Analysis;

/// <summary>The ranges of the analysis's parameters. Each test is written so that NaN fails it.</summary>
internal static class Check
{
    // Beyond these, double precision no longer tells f(x) from x.
    private const double LeastEta = 1e-6, GreatestEta = 1 - 1e-9;

    public static void Probability(double value, [CallerArgumentExpression(nameof(value))] string? name = null) =>
        Require(value is >= 0 and <= 1, "A probability must be from 0 to 1.", name);

    public static void Lambda(double value, [CallerArgumentExpression(nameof(value))] string? name = null) => Require(
        value >= 0 && value <= SlotResponse.MaxLambda,
        FormattableString.Invariant($"The mean slot degree λ must be from 0 to {SlotResponse.MaxLambda}, not {value}."),
        name);

    public static void Eta(double value, [CallerArgumentExpression(nameof(value))] string? name = null) => Require(
        value is >= LeastEta and <= GreatestEta,
        "η must be from 0.000001 to 0.999999999. It cannot be 1, since most layers leave an error floor at any load.",
        name);

    public static void MaxDegree(int value, string name) => Require(
        value >= 1 && value <= OptimizerOptions.DegreeLimit,
        $"The largest degree must be from 1 to {OptimizerOptions.DegreeLimit}.",
        name);

    public static void MeanDegree(double? value, string name) =>
        Require(value is null or >= 1, "No design has a mean degree below 1: every user sends at least one copy.", name);

    public static void Require(bool condition, string message, string? name)
    {
        if (!condition)
            throw new ArgumentOutOfRangeException(name, message);
    }
}
