using System.Runtime.Intrinsics.X86;

namespace Ncsa.Kernels.Engines;

/// <summary>The loop of <see cref="RowEngine.Run"/>, compiled for each field, kernel and shape of row.</summary>
/// <remarks>
/// Sources are scattered, so the processor cannot guess them. Each load from one is paired with a prefetch of the same bytes of a
/// later one, which keeps a steady number of misses in flight. Prefetching whole rows in bursts is much slower.
/// </remarks>
internal static unsafe class ProgramLoop
{
    public const int MostSourcesAhead = 96;
    private const int BytesAhead = 12 * 1024;
    private const int TargetsAhead = 4;

    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static void Run<TCombiner>(TCombiner combiner, in RowProgram program)
        where TCombiner : struct, IRowCombiner
    {
        byte** targets = program.Targets, sources = program.Sources;
        int* ends = program.Ends;
        uint* factors = program.Factors;
        bool bypassCache = program.BypassCache;
        nint steps = program.Count, sourceCount = ends[steps - 1];
        nint ahead = Math.Min((nint)Math.Clamp(BytesAhead / program.Length, 1, MostSourcesAhead), sourceCount);
        for (nint i = 0; i < ahead; i++)
            Prefetch.Line(sources[i]);

        for (nint step = 0, start = 0; step < steps; step++)
        {
            nint end = ends[step];
            byte** later = sources + (end + ahead <= sourceCount ? start + ahead : start);

            // For its page's translation, which a store would otherwise wait for.
            if (bypassCache && step + TargetsAhead < steps)
                Prefetch.Line(targets[step + TargetsAhead]);
            combiner.Combine(targets[step], sources + start, factors + start, end - start, bypassCache, later);
            start = end;
        }

        // Other threads may otherwise see non-temporal stores later than the store that publishes them.
        if (Sse.IsSupported && bypassCache)
            Sse.StoreFence();
    }
}
