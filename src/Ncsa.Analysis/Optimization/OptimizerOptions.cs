namespace Ncsa.Analysis;

/// <summary>The constraints on a degree distribution: f(x) ≥ x(1 + ε) on (0, η], with no degree above a limit.</summary>
public sealed record OptimizerOptions
{
    /// <summary>The largest allowed <see cref="MaxDegree"/>.</summary>
    internal static int DegreeLimit => 1000;

    /// <summary>η: how far the iteration must get. The default is 0.99.</summary>
    public double Eta { get; init; } = 0.99;

    /// <summary>ε: the least relative gain of an iteration. A larger one gives up rate for speed. The default is 0.001.</summary>
    public double Epsilon { get; init; } = 0.001;

    /// <summary>The most copies that a user may send, up to 1,000. The default is 30.</summary>
    public int MaxDegree { get; init; } = 30;

    /// <summary>The most copies that users may send on average, 1 or more. By default there is no limit.</summary>
    public double? MeanDegree { get; init; }

    /// <summary>How many values of λ are solved at once. Results do not depend on it. The default is 1.</summary>
    public int Threads { get; init; } = 1;
}
