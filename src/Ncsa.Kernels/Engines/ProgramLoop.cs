using System.Runtime.Intrinsics.X86;

namespace Ncsa.Kernels.Engines;

/// <summary>The loop of <see cref="RowEngine.Run"/>, compiled for each field, kernel and shape of row.</summary>
internal static unsafe class ProgramLoop
{
    // Sources are scattered, so the processor cannot guess them. It does follow a long row once its start has been fetched.
    private const int SourcesAhead = 48;
    private const int CacheLine = 64;

    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static void Run<TCombiner>(TCombiner combiner, in RowProgram program)
        where TCombiner : struct, IRowCombiner
    {
        if (program.Count == 0 || program.Length == 0)
            return;

        byte** targets = program.Targets, sources = program.Sources;
        int* ends = program.Ends;
        uint* factors = program.Factors;
        bool bypassCache = program.BypassCache;
        nint steps = program.Count, sourceCount = ends[steps - 1];
        nuint secondLine = Math.Min(program.Length - 1, CacheLine);

        for (nint step = 0, start = 0, fetched = 0; step < steps; step++)
        {
            nint end = ends[step];
            if (Sse.IsSupported)
            {
                for (nint limit = Math.Min(end + SourcesAhead, sourceCount); fetched < limit; fetched++)
                {
                    Sse.Prefetch0(sources[fetched]);
                    Sse.Prefetch0(sources[fetched] + secondLine);
                }
            }
            combiner.Combine(targets[step], sources + start, factors + start, end - start, bypassCache);
            start = end;
        }

        // Other threads may otherwise see non-temporal stores later than the store that publishes them.
        if (Sse.IsSupported && bypassCache)
            Sse.StoreFence();
    }
}
