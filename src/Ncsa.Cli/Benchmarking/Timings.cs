using System.Diagnostics;

namespace Ncsa.Cli.Benchmarking;

/// <summary>Durations of repeated runs, recorded without allocating.</summary>
internal sealed class Timings(int capacity)
{
    private readonly long[] _ticks = new long[capacity];
    private int _count;

    public int Count => _count;

    public int Room => _ticks.Length - _count;

    public double Median => Quantile(0.5);

    public static long Now => Stopwatch.GetTimestamp();

    public static double SecondsSince(long start) => (double)(Now - start) / Stopwatch.Frequency;

    public void Add(long ticks) => _ticks[_count++] = ticks;

    public void AddSince(long start) => Add(Now - start);

    public void Time(Action run, int times)
    {
        for (int i = 0; i < times; i++)
        {
            long start = Now;
            run();
            AddSince(start);
        }
    }

    public void Clear() => _count = 0;

    /// <summary>The least duration, in seconds, that at least this share of the runs stayed within.</summary>
    public double Quantile(double share)
    {
        Array.Sort(_ticks, 0, _count);
        return (double)_ticks[Math.Max((int)Math.Ceiling(share * _count) - 1, 0)] / Stopwatch.Frequency;
    }
}
