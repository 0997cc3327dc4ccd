using System.Diagnostics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Plans;

namespace Ncsa.Decode.Inactivation;

/// <summary>
/// The end of a plan as a plan of its own, with its terms stored. The steps after a stall are read three times, and are in no
/// order of slots, so deriving their terms each time would miss the cache each time.
/// </summary>
internal sealed unsafe class RecordedSteps : IStepExpander
{
    private readonly NativeList<int> _starts, _rows;
    private readonly NativeList<uint> _factors;
    private readonly Terms _terms;

    public RecordedSteps(Arena arena)
    {
        _starts = new(arena);
        _rows = new(arena);
        _factors = new(arena);
        _terms = new(arena);
        Plan = new Plan(arena, this);
    }

    public Plan Plan { get; }

    /// <summary>Records the steps from <paramref name="first"/> on, unless they have too many terms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryRecord(Plan plan, int first, bool hasFactors, long maxTerms)
    {
        Plan.Clear();
        Append(Plan.Steps, plan.Steps.Span[first..]);
        foreach ((int start, int end) in plan.LargeIterations.Span)
        {
            if (start >= first)
                Plan.LargeIterations.Add((start - first, end - first));
        }

        _starts.Count = _rows.Count = _factors.Count = 0;
        _starts.Add(0);
        for (; first < plan.Count && _rows.Count <= maxTerms; first += _terms.StepCount)
        {
            plan.Expand(first, plan.Count, _terms);
            foreach (int end in new ReadOnlySpan<int>(_terms.Ends, _terms.StepCount))
                _starts.Add(_rows.Count + end);
            Append(_rows, new ReadOnlySpan<int>(_terms.Rows, _terms.Count));
            Append(_factors, new ReadOnlySpan<uint>(_terms.Factors, hasFactors ? _terms.Count : 0));
        }

        return _rows.Count <= maxTerms;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expand(ReadOnlySpan<Step> steps, int count, Terms terms)
    {
        Debug.Assert(count <= Terms.MaxSteps && Unsafe.AreSame(in steps[^1], in Plan.Steps.Span[^1]));
        ReadOnlySpan<int> starts = _starts.Span[(Plan.Count - steps.Length)..];
        int done = 0, end = 0;
        for (int* ends = terms.Ends; done < count && end <= Terms.NarrowTerms; done++)
            ends[done] = end = starts[done + 1] - starts[0];
        terms.StepCount = done;
        _rows.Span.Slice(starts[0], end).CopyTo(new Span<int>(terms.Rows, Terms.MaxTerms));
        if (_factors.Count > 0)
            _factors.Span.Slice(starts[0], end).CopyTo(new Span<uint>(terms.Factors, Terms.MaxTerms));
    }

    private static void Append<T>(NativeList<T> list, ReadOnlySpan<T> items)
        where T : unmanaged
    {
        items.CopyTo(new Span<T>(list.Room(items.Length), items.Length));
        list.Count += items.Length;
    }
}
