using System.Numerics;

namespace Ncsa.Analysis;

/// <summary>The delays of recovered packets, in slots.</summary>
/// <param name="Sum">Their sum.</param>
/// <param name="Counts">
/// How many fell in each bin, up to the last that is not empty. A bin holds one delay below 4,096. From there on, bins double in
/// width whenever the delay does, which keeps saved results small at any span.
/// </param>
internal sealed record DelayTally(UInt128 Sum, long[] Counts)
{
    private const int OctaveBits = 11;

    public static DelayTally Empty { get; } = new(0, []);

    public static DelayTally operator +(DelayTally a, DelayTally b) => new(
        checked(a.Sum + b.Sum),
        [.. Enumerable.Range(0, Math.Max(a.Counts.Length, b.Counts.Length))
            .Select(bin => checked(a.Counts.ElementAtOrDefault(bin) + b.Counts.ElementAtOrDefault(bin)))]);

    public static int BinOf(long delay)
    {
        int shift = Math.Max(BitOperations.Log2((ulong)delay) - OctaveBits, 0);
        return (shift << OctaveBits) + (int)(delay >> shift);
    }

    public double Mean() => (double)Sum / Counts.Sum();

    /// <summary>The least delay that so many per cent of the packets stayed within, or NaN if there are none.</summary>
    public double Percentile(int percent)
    {
        Int128 wanted = (Int128)Counts.Sum() * percent, seen = 0;
        for (int bin = 0; bin < Counts.Length; bin++)
        {
            if ((seen += Counts[bin]) * 100 < wanted || seen == 0)
                continue;
            int shift = Math.Max((bin >> OctaveBits) - 1, 0);
            return ((bin - (shift << OctaveBits) + 1L) << shift) - 1;
        }
        return double.NaN;
    }

    public bool IsPossible(long recovered) =>
        Counts.Length <= BinOf(long.MaxValue) && Counts.All(count => count >= 0) && Counts.Sum() == recovered;
}
