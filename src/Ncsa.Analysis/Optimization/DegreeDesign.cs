using System.Diagnostics.CodeAnalysis;
using Ncsa.Model;

namespace Ncsa.Analysis;

/// <summary>The best degree distribution for one mean slot degree, or the finding that there is none.</summary>
public sealed class DegreeDesign
{
    internal DegreeDesign(double lambda, double bound, DegreeDistribution? degrees, double? recovered) =>
        (Lambda, Bound, Degrees, Rate) = (lambda, bound, degrees, lambda / degrees?.Mean * recovered);

    /// <summary>λ, the mean number of users in a slot.</summary>
    public double Lambda { get; }

    /// <summary>U(λ), which no decoder's throughput can exceed.</summary>
    public double Bound { get; }

    /// <summary>Whether any distribution meets the constraints.</summary>
    [MemberNotNullWhen(true, nameof(Degrees), nameof(DesignRate), nameof(Rate))]
    public bool IsFeasible => Degrees is not null;

    /// <summary>Λ, in as few decimal places as still meet the constraints.</summary>
    public DegreeDistribution? Degrees { get; }

    /// <summary>R = λ / mean degree: the load to run at.</summary>
    public double? DesignRate => Lambda / Degrees?.Mean;

    /// <summary>R*: the packets a slot that batched belief propagation is sure to recover at that load.</summary>
    public double? Rate { get; }
}
