namespace Ncsa.Cli.Benchmarking;

/// <summary>Repeats a round of measurements for a while, once the runtime has had time to optimise it.</summary>
internal static class Rounds
{
    private const double WarmUpSeconds = 0.3;

    /// <summary>
    /// Runs at least <paramref name="least"/> rounds, and returns the managed bytes that all threads allocated in them.
    /// </summary>
    public static long Run(Action round, double seconds, int least, params Timings[] timings)
    {
        Repeat(round, Math.Min(seconds, WarmUpSeconds), 1, timings);
        foreach (Timings each in timings)
            each.Clear();

        long before = GC.GetTotalAllocatedBytes(precise: true);
        Repeat(round, seconds, least, timings);
        return GC.GetTotalAllocatedBytes(precise: true) - before;
    }

    private static void Repeat(Action round, double seconds, int least, Timings[] timings)
    {
        long start = Timings.Now;
        for (int done = 1; ; done++)
        {
            round();
            bool isFull = false;
            foreach (Timings each in timings)
                isFull |= each.Room < each.Count / done;
            if (isFull || (done >= least && Timings.SecondsSince(start) >= seconds))
                return;
        }
    }
}
