using Ncsa.Decode;

namespace Ncsa.Cli.Benchmarking;

/// <summary>
/// Times the streaming decoder on slots as a receiver has them, so validating, numbering the 64-bit ids and copying the payloads
/// count too. Throughput and latency are timed in separate passes, because reading the clock costs as much as a slot.
/// </summary>
internal sealed record StreamBenchmark(Workload Workload)
{
    public required double Seconds { get; init; }

    /// <summary>The frame decoder on the same frame, already in memory with dense indexes.</summary>
    public required double DecodeSeconds { get; init; }

    /// <summary>The frame decoder on the same slots and ids, with the time to add them to a frame.</summary>
    public required double FillAndDecodeSeconds { get; init; }

    public required double MedianSlotSeconds { get; init; }

    public required double P99SlotSeconds { get; init; }

    public required double MaxSlotSeconds { get; init; }

    public required long AllocatedBytes { get; init; }

    public required bool Verified { get; init; }

    public static StreamBenchmark Run(WorkloadFrames frames, DecoderOptions options, double seconds)
    {
        Recording[] recordings = frames.Recordings;
        Frame first = frames.Frames[0];
        bool finishes = frames.Workload.Decoder == DecoderKind.Inactivation, verified = true;
        var capacity = new StreamingOptions { MaxUsers = first.UserCount, MaxSlots = first.SlotCount, Kernel = options.Kernel };
        using var stream = new StreamingDecoder(first.Field, first.PacketBytes, capacity);
        using var decoder = new FrameDecoder(options);
        using var filled = new Frame(first.Field, first.PacketBytes);

        for (int index = 0; index < recordings.Length; index++)
        {
            stream.Reset();
            for (int slot = 0; slot < first.SlotCount; slot++)
                Check(index, recordings[index].Feed(stream, slot));
            Check(index, finishes ? stream.Finish() : default);
            verified &= stream.RecoveredCount == decoder.Decode(frames.Frames[index]).RecoveredCount;
        }

        Timings streams = new(1 << 19), decodes = new(1 << 19), fills = new(1 << 19);
        Timings slots = new(Math.Max(1 << 23, recordings.Length * first.SlotCount));
        long allocated = Rounds.Run(Race, 2 * seconds, least: 3, streams, decodes, fills);
        (double median, int runs) = (streams.Median, streams.Count);
        Rounds.Run(() => Stream(slots), seconds, least: 1, streams, slots);
        return new(frames.Workload)
        {
            Seconds = median,
            DecodeSeconds = decodes.Median,
            FillAndDecodeSeconds = fills.Median,
            MedianSlotSeconds = slots.Median,
            P99SlotSeconds = slots.Quantile(0.99),
            MaxSlotSeconds = slots.Quantile(1),
            AllocatedBytes = (allocated + runs - 1) / runs,
            Verified = verified,
        };

        void Check(int index, UnlockedPackets packets)
        {
            foreach (UserPacket packet in packets)
                verified &= frames.WasSent(index, (int)SpreadIds.UserOf(packet.User), packet.Packet);
        }

        void Race()
        {
            Stream(null);
            foreach (Frame frame in frames.Frames)
            {
                long start = Timings.Now;
                decoder.Decode(frame);
                decodes.AddSince(start);
            }

            foreach (Recording recording in recordings)
            {
                long start = Timings.Now;
                recording.Fill(filled, Intake.SlotIds, decoder);
                decoder.Decode(filled);
                fills.AddSince(start);
            }
        }

        void Stream(Timings? latencies)
        {
            foreach (Recording recording in recordings)
            {
                long start = Timings.Now;
                stream.Reset();
                for (int slot = 0, count = first.SlotCount; slot < count; slot++)
                {
                    long begun = latencies is null ? 0 : Timings.Now;
                    recording.Feed(stream, slot);
                    latencies?.AddSince(begun);
                }

                if (finishes)
                    stream.Finish();
                streams.AddSince(start);
            }
        }
    }
}
