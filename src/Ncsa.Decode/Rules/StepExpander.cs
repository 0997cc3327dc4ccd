using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Plans;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Rules;

/// <summary>Writes out a plan's steps as rows and factors, by asking each step's slot.</summary>
internal sealed unsafe class StepExpander<TRule, TLanes>(SlotStates<TRule> states) : IStepExpander
    where TRule : struct, ISlotRule<TRule>
    where TLanes : unmanaged, ILanes<TLanes>
{
    private const int StepsAhead = 32;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expand(ReadOnlySpan<Step> steps, int count, Terms terms)
    {
        terms.StepCount = 0;
        fixed (Step* first = steps)
        {
            if (!Prefetch.HasHint)
                LoadSlots(steps[..count]);
            for (nint written = 0; ;)
            {
                var writer = new TermWriter(terms.Rows, terms.Factors);
                writer.Count = ExpandNarrow(first, count, steps.Length, terms, written);
                if (terms.StepCount == count || writer.Count > Terms.NarrowTerms)
                    return;

                Step step = steps[terms.StepCount];
                states.Wide[step.Segment].Expand(step, ref writer);
                terms.Ends[terms.StepCount++] = (int)(written = writer.Count);
            }
        }
    }

    // Without hints, misses overlap only in a loop so short that the processor runs far ahead in it.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void LoadSlots(ReadOnlySpan<Step> steps)
    {
        Segment* segments = states.Slots.Segments;
        int* users = states.Slots.Users;
        foreach (Step step in steps)
            Prefetch.Readable(users + segments[step.Segment].FirstEdge);
    }

    // Stops at a wide slot, so that the loop has no call in it and keeps its writer in registers.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private nint ExpandNarrow(Step* steps, int count, int readable, Terms terms, nint written)
    {
        TRule rule = states.Rule;
        var writer = new TermWriter(terms.Rows, terms.Factors) { Count = written };
        Segment* segments = states.Slots.Segments;
        int* users = states.Slots.Users, ends = terms.Ends + terms.StepCount;
        bool anyWide = states.Slots.HasWideSlots;
        Step* step = steps + terms.StepCount, end = steps + count;
        Step* prefetchEnd = steps + Math.Max(readable - (2 * StepsAhead), 0);
        for (; step < end; step++)
        {
            if (Prefetch.HasHint && step < prefetchEnd)
            {
                // First the record, then what it points to. Rules read users eight at a time.
                Prefetch.Line(segments + step[2 * StepsAhead].Segment);
                int soon = step[StepsAhead].Segment;
                int* theirUsers = users + (uint)segments[soon].FirstEdge;
                Prefetch.Line(theirUsers);
                Prefetch.Line(theirUsers + 7);
                rule.PrefetchCoefficients(soon);
            }

            if (anyWide && segments[step->Segment].IsWide)
                break;
            rule.Expand<TLanes>(*step, ref writer);
            *ends++ = (int)writer.Count;
        }

        terms.StepCount = (int)(step - steps);
        return writer.Count;
    }
}
