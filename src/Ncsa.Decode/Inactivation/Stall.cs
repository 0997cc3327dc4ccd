using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Plans;

namespace Ncsa.Decode.Inactivation;

/// <summary>How planning went on after a stall: the users that it inactivated, and a plan of the steps that followed.</summary>
internal readonly struct Stall(NativeList<int> inactive, Plan plan)
{
    public ReadOnlySpan<int> Inactive => inactive.Span;

    public Plan Plan => plan;

    public ReadOnlySpan<Step> Steps => plan.Steps.Span;

    /// <summary>The number of users that are inactivated or have one of the steps.</summary>
    public int UserCount => inactive.Count + plan.Count;

    /// <summary>Numbers those users as a <see cref="SymbolicProgram"/> does its nodes.</summary>
    public int UserOf(int node) => node < inactive.Count ? Inactive[node] : Steps[node - inactive.Count].User;
}
