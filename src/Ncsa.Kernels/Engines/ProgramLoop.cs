using System.Runtime.Intrinsics.X86;
using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Engines;

/// <summary>The loop of <see cref="RowEngine.Run"/>, compiled for each field, kernel and shape of row.</summary>
/// <remarks>
/// Sources are scattered, so the processor cannot guess them. Each load from one is paired with a prefetch of the same bytes of a
/// later one, which keeps a steady number of misses in flight. Prefetching whole rows in bursts is much slower.
/// Arm has no stable prefetch, and a plain load in its place would stall the loop just as the later one does. There, sources
/// are loaded in bursts, by a loop so short that dozens of its misses fit the reorder buffer at once.
/// </remarks>
internal static unsafe class ProgramLoop<TVector, TCombiner>
    where TVector : unmanaged, IVector<TVector>
    where TCombiner : struct, IRowCombiner<ProgramRows>
{
    private const int TargetsAhead = 4;

    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static void Run(byte* table, in RowProgram program)
    {
        Debug.Assert(program.Count > 0 && program.Length > 0, "There is a last step, and a last byte to fetch.");
        nuint length = program.Length;
        byte** target = program.Targets, sources = program.Sources;
        int* end = program.Ends, lastEnd = end + program.Count - 1;
        uint* factors = program.Factors;
        bool bypassCache = program.BypassCache;
        nint ahead = Math.Min(Lookahead.SourcesAhead<TVector>(length), *lastEnd), prefetchEnd = *lastEnd - ahead, loaded = ahead;
        Lookahead.Rows(sources, ahead, length);
        for (nint start = 0; end <= lastEnd; end++, target++)
        {
            nint stop = *end;
            if (Sse.IsSupported && stop > prefetchEnd)
                ahead = 0;
            if (!Sse.IsSupported && stop > loaded)
            {
                nint count = Math.Min(stop + ahead, *lastEnd) - loaded;
                Lookahead.Rows(sources + loaded, count, length);
                loaded += count;
            }

            // For its page's translation, which a store would otherwise wait for. With AVX2 it costs more than it saves.
            if (typeof(TVector) == typeof(Bits512) && bypassCache && end + TargetsAhead <= lastEnd)
                Prefetch.Line(target[TargetsAhead]);
            var rows = new ProgramRows(sources + start, sources + start + ahead);
            TCombiner.Combine(table, *target, rows, factors + start, stop - start, length, bypassCache);
            start = stop;
        }

        // Other threads may otherwise see non-temporal stores later than the store that publishes them.
        if (Sse.IsSupported && bypassCache)
            Sse.StoreFence();
    }
}
