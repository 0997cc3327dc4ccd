using Ncsa.Decode;

namespace Ncsa.Cli.Benchmarking;

/// <summary>
/// Times each call of a window that is fed a slot at a time, and that works off any backlog before the next. Every call is timed
/// in several passes and its shortest time counts, so that the worst call is the decoder's and not an interrupt's.
/// </summary>
internal static class CallBenchmark
{
    private const int MostUsers = 1_000_000, Passes = 4;

    public static IReadOnlyList<int?> Caps { get; } = [null, 64, 8];

    public static (Report Row, bool Verified) Run(Workload workload, int? cap, BenchSettings settings)
    {
        workload = workload with { Users = Math.Min(workload.Users, MostUsers) };
        var stream = new EndlessStream(workload, settings.Seed);
        using WindowDecoder decoder = stream.CreateDecoder(settings.Kernel, maxPacketsPerCall: cap);
        List<long> shortest = [];
        int call = 0, mostPackets = 0;
        bool verified = true;
        for (int pass = 0; pass < Passes; pass++, call = 0)
        {
            stream.Begin(workload.Users);
            decoder.Reset();
            while (stream.TryNext(maxSlots: 1, out SlotBatch slot))
            {
                Record(Timings.Now, decoder.AddSlots(slot));
                while (decoder.HasBacklog)
                    Record(Timings.Now, decoder.Continue());
            }
            stream.Check(decoder.Finish());
            verified &= stream.IsVerified;
        }

        var calls = new Timings(shortest.Count);
        shortest.ForEach(calls.Add);
        Report row = workload.Describe("Window")
            .Add("maxPacketsPerCall", "Cap", cap, absent: "none")
            .Add("calls", "Calls", calls.Count, "N0")
            .AddTime("medianCallSeconds", "Call: median", calls.Median, settings.Format)
            .AddTime("p99CallSeconds", "p99", calls.Quantile(0.99), settings.Format)
            .AddTime("maxCallSeconds", "Maximum", calls.Quantile(1), settings.Format)
            .Add("mostPackets", "Most packets", mostPackets, "N0")
            .Add("recovered", "Recovered", stream.Recovered, "N0")
            .Add("verified", "Verified", verified);
        return (row, verified);

        void Record(long start, WindowEvents events)
        {
            long ticks = Timings.Now - start;
            if (call == shortest.Count)
                shortest.Add(ticks);
            shortest[call] = Math.Min(shortest[call], ticks);
            call++;
            mostPackets = Math.Max(mostPackets, events.RecoveredCount);
            stream.Check(events);
        }
    }
}
