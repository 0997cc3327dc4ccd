using System.Diagnostics;

namespace Ncsa.Cli.Benchmarking;

/// <summary>Durations of repeated runs, recorded without allocating after the first.</summary>
internal sealed class Timings(int capacity = 1 << 19)
{
    private readonly long[] _ticks = new long[capacity];
    private long[]? _parts;

    public int Count { get; private set; }

    public int Room => _ticks.Length - Count;

    public double Median => Quantile(0.5);

    /// <summary>The part of the median run. Unlike the median of the parts, it adds up with the rest of that run.</summary>
    public double PartOfMedian => _parts is null ? double.NaN : Seconds(_parts[Rank(0.5)]);

    public static long Now => Stopwatch.GetTimestamp();

    public static double SecondsSince(long start) => Seconds(Now - start);

    public void Add(long ticks) => _ticks[Count++] = ticks;

    public void Add(long ticks, long part)
    {
        (_parts ??= new long[capacity])[Count] = part;
        Add(ticks);
    }

    public void AddSince(long start) => Add(Now - start);

    public void Time<T>(T subject, Action<T> run, int times)
    {
        for (int i = 0; i < times; i++)
        {
            long start = Now;
            run(subject);
            AddSince(start);
        }
    }

    public void Clear() => Count = 0;

    /// <summary>The least duration, in seconds, that at least this share of the runs stayed within.</summary>
    public double Quantile(double share) => Seconds(_ticks[Rank(share)]);

    /// <summary>A total for each run, rounded up so that only none gives 0.</summary>
    public long PerRun(long total) => (total + Count - 1) / Count;

    private static double Seconds(long ticks) => (double)ticks / Stopwatch.Frequency;

    private int Rank(double share)
    {
        Array.Sort(_ticks, _parts, 0, Count);
        return Math.Max((int)Math.Ceiling(share * Count) - 1, 0);
    }
}
