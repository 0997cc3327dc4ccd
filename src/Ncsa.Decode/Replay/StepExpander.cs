using System.Runtime.CompilerServices;
using Ncsa.Kernels;

namespace Ncsa.Decode;

/// <summary>Turns a plan's steps into the addresses and factors of a row program, by asking each step's slot.</summary>
internal sealed unsafe class StepExpander<TRule>(SlotStates<TRule> states)
    where TRule : struct, ISlotRule<TRule>
{
    private const int StepsAhead = 32;

    /// <summary>
    /// Writes the program of as many steps as fit. The plan is looked ahead at up to <paramref name="planEnd"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expand(Step* steps, int count, Step* planEnd, Rows payloads, Rows packets, ref RowProgram program)
    {
        count = Math.Min(count, ProgramBuffer.MaxSteps);
        var terms = new TermWriter(program.Sources, program.Factors, payloads, packets);
        program.Count = 0;
        while (true)
        {
            terms.Count = ExpandNarrow(steps, count, planEnd, terms, ref program);
            if (program.Count == count || terms.Count > ProgramBuffer.NarrowTerms)
                return;

            Step step = steps[program.Count];
            states.Wide[step.Segment].Expand(step, ref terms);
            program.Targets[program.Count] = packets[step.User];
            program.Ends[program.Count++] = (int)terms.Count;
        }
    }

    // Stops at a wide slot, so that the loop has no call in it and keeps its writer in registers.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private nint ExpandNarrow(Step* steps, int count, Step* planEnd, TermWriter writer, ref RowProgram program)
    {
        (TRule rule, TermWriter terms) = (states.Rule, writer);
        Segment* segments = states.Slots.Segments;
        int* users = states.Slots.Users, ends = program.Ends;
        byte** targets = program.Targets;
        bool anyWide = states.Slots.WideSlotCount > 0;
        nint i = program.Count;
        for (nint prefetchEnd = (nint)(planEnd - steps) - (2 * StepsAhead); i < count; i++)
        {
            if (i < prefetchEnd)
            {
                // First the record, then what it points to. Rules read users eight at a time.
                Prefetch.Line(segments + steps[i + (2 * StepsAhead)].Segment);
                int soon = steps[i + StepsAhead].Segment;
                Prefetch.Line(users + segments[soon].FirstEdge);
                Prefetch.Line(users + segments[soon].FirstEdge + 7);
                rule.PrefetchCoefficients(soon);
            }

            Step step = steps[i];
            if (anyWide && segments[step.Segment].IsWide)
                break;
            rule.Expand(step, ref terms);
            targets[i] = terms.Packets[step.User];
            ends[i] = (int)terms.Count;
        }

        program.Count = (int)i;
        return terms.Count;
    }
}
