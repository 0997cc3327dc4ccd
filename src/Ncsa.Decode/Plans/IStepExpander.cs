using Ncsa.Decode.Graph;

namespace Ncsa.Decode.Plans;

/// <summary>Derives the terms of steps from their slots.</summary>
internal interface IStepExpander
{
    /// <summary>Writes out up to <paramref name="count"/> steps. Those after them are only looked ahead at.</summary>
    void Expand(ReadOnlySpan<Step> steps, int count, Terms terms);
}
