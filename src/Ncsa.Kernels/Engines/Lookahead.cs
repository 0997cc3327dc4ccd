using System.Runtime.Intrinsics.X86;
using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Engines;

/// <summary>Brings scattered rows into the cache before they are summed, so that their misses overlap.</summary>
internal static unsafe class Lookahead
{
    public const uint LineBytes = 64;
    public const int MostSourcesAhead = 96;

    /// <summary>The most of a row that is fetched in one go. The processor finds the rest by itself.</summary>
    private const uint MostBytes = 4 * LineBytes;

    /// <summary>How far a program prefetches ahead of the source that it reads.</summary>
    [MethodImpl(AggressiveInlining)]
    public static nint SourcesAhead<TVector>(nuint length)
    {
        uint bytes = typeof(TVector) == typeof(Bits512) ? 12 * 1024u : 4 * 1024u;
        return length * MostSourcesAhead <= bytes ? MostSourcesAhead : (nint)Math.Max(bytes / length, 1);
    }

    /// <summary>Prefetches a line for every 64 of a constant number of bytes.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Lines(byte* start, nuint bytes)
    {
        Prefetch.Line(start);
        if (bytes > LineBytes)
            Prefetch.Line(start + LineBytes);
        if (bytes > 2 * LineBytes)
            Prefetch.Line(start + (2 * LineBytes));
        if (bytes > 3 * LineBytes)
            Prefetch.Line(start + (3 * LineBytes));
        if (bytes > 4 * LineBytes)
            Prefetch.Line(start + (4 * LineBytes));
        if (bytes > 5 * LineBytes)
            Prefetch.Line(start + (5 * LineBytes));
    }

    /// <summary>Fetches the first lines of some rows.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Rows(byte** rows, nint count, nuint length)
    {
        nuint last = Math.Min(length, MostBytes) - 1;
        for (nint i = 0; i < count; i++)
        {
            byte* row = rows[i];
            Line(row);
            if (last > LineBytes)
                Line(row + LineBytes);
            if (last > 2 * LineBytes)
                Line(row + (2 * LineBytes));
            Line(row + last);
        }
    }

    // Without a prefetch instruction, a load serves. It holds up retirement, so it pays only among many others.
    [MethodImpl(AggressiveInlining)]
    private static void Line(byte* address)
    {
        if (Sse.IsSupported)
            Prefetch.Line(address);
        else
            _ = Unsafe.ReadUnaligned<byte>(address);
    }
}
