using System.Diagnostics;
using Ncsa.Decode;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Cli.Benchmarking;

/// <summary>Times a window on all of a workload's users. Only the decoder's calls are on the clock.</summary>
internal static class EndlessBenchmark
{
    private const int BatchSlots = 1024, WarmUpUsers = 300_000, MostPasses = 1 << 16, FloorRuns = 15;

    public static BenchResult Run(Workload workload, Kernel? kernel, Intake intake, ulong seed, double seconds)
    {
        if (intake.IsAnonymous)
        {
            var generator = new AnonymousGenerator(workload.ToAsynchronousTraffic(), workload.PacketBytes, seed);
            using var anonymous =
                new AnonymousDecoder(workload.PacketBytes, generator.Options with { Window = workload.Window, Kernel = kernel });
            return Run(workload, anonymous.Kernel, intake, seconds, users => Pass(generator, anonymous, users));
        }

        var stream = new EndlessStream(workload, seed);
        using WindowDecoder decoder = stream.CreateDecoder(kernel);
        return Run(workload, decoder.Kernel, intake, seconds, users => Pass(stream, decoder, users));
    }

    private static BenchResult Run(Workload workload, Kernel kernel, Intake intake, double seconds, Func<long, Outcome> pass)
    {
        Outcome last = pass(Math.Min(workload.Users, WarmUpUsers));
        var passes = new Timings(MostPasses);
        long start = Timings.Now, allocated = 0, firstTicks = 0;
        bool verified = last.IsVerified;
        do
        {
            last = pass(workload.Users);
            firstTicks = passes.Count == 0 ? last.Ticks : firstTicks;
            passes.Add(last.Ticks);
            allocated += last.Allocated;
            verified &= last.IsVerified;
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

        return new(workload, new(), intake)
        {
            Kernel = kernel.Name,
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
            WorkingBytes = last.WorkingBytes,
            Recovered = last.Recovered,
            Verified = verified,
        };
    }

    private static Outcome Pass(EndlessStream stream, WindowDecoder decoder, long users)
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
        return new(ticks, allocated, stream.Recovered, decoder.WorkingBytes, stream.IsVerified);
    }

    private static Outcome Pass(AnonymousGenerator generator, AnonymousDecoder decoder, long users)
    {
        long ticks = 0, allocated = 0;
        bool isVerified = true;
        generator.Begin(index: 0, users);
        decoder.Reset();
        for (bool hasSlots = true; hasSlots;)
        {
            hasSlots = generator.TryNext(BatchSlots, out SlotBatch slots);
            long before = GC.GetAllocatedBytesForCurrentThread(), start = Timings.Now;
            DecodeEvents events = hasSlots ? decoder.AddSlots(slots.EquationOffsets, slots.Payloads) : decoder.Finish();
            ticks += Timings.Now - start;
            allocated += GC.GetAllocatedBytesForCurrentThread() - before;
            isVerified &= AnonymousFrames.AllWereSent(generator, index: 0, events);
        }
        return new(ticks, allocated, decoder.RecoveredCount, decoder.WorkingBytes, isVerified && decoder.RecoveredCount <= users);
    }

    private readonly record struct Outcome(long Ticks, long Allocated, long Recovered, long WorkingBytes, bool IsVerified);
}
