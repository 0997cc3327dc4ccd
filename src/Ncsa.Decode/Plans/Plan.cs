using System.Diagnostics;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Plans;

/// <summary>The steps that recover users, in an order in which each needs only earlier ones.</summary>
internal sealed class Plan(Arena arena, IStepExpander expander)
{
    public NativeList<Step> Steps { get; } = new(arena);

    public int Count => Steps.Count;

    /// <summary>The larger iterations, in order. The steps of one iteration do not depend on each other.</summary>
    public NativeList<(int First, int End)> LargeIterations { get; } = new(arena);

    public void Clear() => Steps.Count = LargeIterations.Count = 0;

    /// <summary>
    /// Writes out as many of the steps from <paramref name="first"/> up to <paramref name="end"/> as fit, and at least one.
    /// Threads may expand at once, each into its own terms.
    /// </summary>
    public void Expand(int first, int end, Terms terms)
    {
        Debug.Assert(first >= 0 && first < end && end <= Count);
        expander.Expand(Steps.Span[first..], Math.Min(end - first, Terms.MaxSteps), terms);
    }
}
