using System.Diagnostics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Plans;
using Ncsa.Kernels;

namespace Ncsa.Decode.Replay;

/// <summary>One thread's replay: it expands a run of steps, finds their rows, and has the kernel sum them.</summary>
internal sealed unsafe class ReplayPart
{
    private const long CacheBytes = 32 << 20;

    private readonly Terms _terms;
    private readonly NativeBuffer<nint> _targets, _sources;
    private RowProgram _program;

    public ReplayPart(Arena arena)
    {
        _terms = new(arena);
        _targets = new(arena);
        _sources = new(arena);
        _program.Targets = (byte**)_targets.Reserve(Terms.MaxSteps);
        _program.Sources = (byte**)_sources.Reserve(Terms.MaxTerms);
        _program.Ends = _terms.Ends;
        _program.Factors = _terms.Factors;
    }

    /// <summary>Runs some steps, and returns the row operations that they took.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Run(Plan plan, int first, int end, in ReplayRows rows)
    {
        _program.Length = (nuint)rows.PacketBytes;

        // The few packets of a stream's slot are read again at once, by the caller.
        _program.BypassCache = (long)rows.UserCount * rows.PacketBytes > CacheBytes && plan.Count - first > Terms.MaxSteps;
        long rowOperations = 0;
        for (; first < end; first += _terms.StepCount)
        {
            rows.Cancellation.ThrowIfCancellationRequested();
            plan.Expand(first, end, _terms);
            rows.Locate(_terms.Rows, _terms.Count, _program.Sources);
            LocateTargets(plan.Steps.Span.Slice(first, _terms.StepCount), rows);
            _program.Count = _terms.StepCount;
            rows.Engine.Run(_program);
            rowOperations += _terms.Count;
        }

        return rowOperations;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void LocateTargets(ReadOnlySpan<Step> steps, in ReplayRows rows)
    {
        Rows packets = rows.Packets;
        byte** target = _program.Targets;
        foreach (Step step in steps)
        {
            Debug.Assert((uint)step.User < rows.UserCount);
            *target++ = packets[step.User];
        }
    }
}
