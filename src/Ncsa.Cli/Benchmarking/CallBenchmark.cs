using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Cli.Benchmarking;

/// <summary>
/// Times each call of a window that is fed a slot at a time, and that works off any backlog before the next. Every call is timed
/// in several passes and its shortest time counts, so that the worst call is the decoder's and not an interrupt's.
/// </summary>
/// <param name="Workload">What was fed, cut to the users that were.</param>
/// <param name="MaxPacketsPerCall">The cap, if there was one.</param>
internal sealed record CallBenchmark(Workload Workload, int? MaxPacketsPerCall)
{
    private const int MostUsers = 1_000_000, Passes = 4;

    public static IReadOnlyList<int?> Caps { get; } = [null, 64, 8];

    public required Timings Calls { get; init; }

    /// <summary>The most packets that one call recovered.</summary>
    public required int MostPackets { get; init; }

    public required long Recovered { get; init; }

    public required bool Verified { get; init; }

    public static CallBenchmark Run(Workload workload, int? cap, Kernel? kernel, ulong seed)
    {
        workload = workload with { Users = Math.Min(workload.Users, MostUsers) };
        var stream = new EndlessStream(workload, seed);
        using WindowDecoder decoder = stream.CreateDecoder(kernel, cap);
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
        return new(workload, cap) { Calls = calls, MostPackets = mostPackets, Recovered = stream.Recovered, Verified = verified };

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
