using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Plans;
using Ncsa.Decode.Threading;

namespace Ncsa.Decode.Replay;

/// <summary>
/// Does a plan's payload work: each packet is written once, by one fused combination of payloads and earlier packets.
/// </summary>
internal sealed class Replayer(Arena arena, WorkerTeam team) : IParallelJob
{
    // Less work than this is done before another thread could have joined in.
    private const long BytesPerThread = 32 * 1024;

    // This many packet bytes stay in one core's caches, and fetching them from another's costs more than that core adds.
    private const long FrameBytesPerThread = 6 << 20;

    private readonly ReplayPart?[] _parts = new ReplayPart?[team.Size];

    // The job in hand.
    private Plan _plan = null!;
    private ReplayRows _rows;
    private long _rowOperations;
    private int _next;
    private int _end;
    private int _share;

    /// <summary>Runs a plan from a step to its end, and returns the row operations that it took.</summary>
    /// <remarks>Rows that another thread has just written are in no cache of this one, so they are always shared.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Run(Plan plan, int first, in ReplayRows rows, bool followsAnotherThread = false)
    {
        if (rows.PacketBytes == 0)
            return 0;

        ReplayPart own = _parts[0] ??= new ReplayPart(arena);
        long rowOperations = 0, stepBytes = Math.Max(rows.PacketBytes, 64);
        bool shares = followsAnotherThread || team.PartsFor(rows.UserCount * stepBytes, FrameBytesPerThread) > 1;
        for (int i = 0; shares && i < plan.LargeIterations.Count; i++)
        {
            (int start, int end) = plan.LargeIterations.Span[i];
            int parts = Math.Min(team.PartsFor((end - start) * stepBytes, BytesPerThread), end - start);
            if (start < first || parts < 2)
                continue;
            rowOperations += own.Run(plan, first, start, rows);
            (_plan, _rows) = (plan, rows);
            rowOperations += Share(start, first = end, parts);
        }

        return rowOperations + own.Run(plan, first, plan.Count, rows);
    }

    void IParallelJob.Execute(int part)
    {
        long rowOperations = 0;
        while (Interlocked.Add(ref _next, _share) - _share is var first && first < _end)
            rowOperations += _parts[part]!.Run(_plan, first, Math.Min(first + _share, _end), _rows);
        Interlocked.Add(ref _rowOperations, rowOperations);
    }

    /// <summary>
    /// Runs independent steps on several threads, which take them in small shares so that a slow one holds nobody up.
    /// </summary>
    private long Share(int first, int end, int parts)
    {
        (_next, _end, _rowOperations) = (first, end, 0);
        _share = Math.Clamp((end - first) / (4 * parts), 1, 4 * Terms.MaxSteps);
        for (int part = 0; part < parts; part++)
            _parts[part] ??= new ReplayPart(arena);
        team.Run(this, parts);
        return _rowOperations;
    }
}
