using System.Diagnostics;
using Ncsa.Decode;

namespace Ncsa.Cli.Benchmarking;

/// <summary>Times a window on all of a workload's users. Only the decoder's calls are on the clock.</summary>
internal static class EndlessBenchmark
{
    private const int BatchSlots = 1024, WarmUpUsers = 300_000, MostPasses = 1 << 16, FloorRuns = 15;

    public static BenchResult Run(Workload workload, DecoderOptions options, ulong seed, double seconds)
    {
        var stream = new EndlessStream(workload, seed);
        using WindowDecoder decoder = stream.CreateDecoder(options.Kernel);
        Pass(stream, decoder, Math.Min(workload.Users, WarmUpUsers));

        var passes = new Timings(MostPasses);
        long start = Timings.Now, allocated = 0, firstTicks = 0;
        bool verified = stream.IsVerified;
        do
        {
            var (ticks, bytes) = Pass(stream, decoder, workload.Users);
            firstTicks = passes.Count == 0 ? ticks : firstTicks;
            passes.Add(ticks);
            allocated += bytes;
            verified &= stream.IsVerified;
        }
        while (passes.Room > 0 && Timings.SecondsSince(start) < seconds);

        // The floors move as many packets, a window's worth at a time.
        using var floors = new Floors(workload.OpenUsers, workload.PacketBytes);
        double Floor(Action move)
        {
            var timings = new Timings(FloorRuns);
            timings.Time(move, FloorRuns);
            return timings.Median * workload.Users / workload.OpenUsers;
        }

        return new(workload, options, Intake.BatchIds)
        {
            Kernel = decoder.Kernel.Name,
            ReceiveSeconds = passes.Median,
            ReceiveP99Seconds = passes.Quantile(0.99),
            AddSeconds = double.NaN,
            Seconds = passes.Median,
            P99Seconds = passes.Quantile(0.99),
            FirstSeconds = (double)firstTicks / Stopwatch.Frequency,
            CopySeconds = Floor(floors.Copy),
            ScatterSeconds = Floor(floors.Scatter),
            Runs = passes.Count,
            AllocatedBytes = (allocated + passes.Count - 1) / passes.Count,
            WorkingBytes = decoder.WorkingBytes,
            Recovered = stream.Recovered,
            Verified = verified,
        };
    }

    private static (long Ticks, long Allocated) Pass(EndlessStream stream, WindowDecoder decoder, long users)
    {
        long ticks = 0, allocated = 0;
        stream.Begin(users);
        decoder.Reset();
        for (bool hasSlots = true; hasSlots;)
        {
            hasSlots = stream.TryNext(BatchSlots, out SlotBatch slots);
            long before = GC.GetAllocatedBytesForCurrentThread(), start = Timings.Now;
            WindowEvents events = hasSlots ? decoder.AddSlots(slots) : decoder.Finish();
            ticks += Timings.Now - start;
            allocated += GC.GetAllocatedBytesForCurrentThread() - before;
            stream.Check(events);
        }
        return (ticks, allocated);
    }
}
