using Ncsa.Decode;

namespace Ncsa.Cli.Benchmarking;

/// <summary>
/// Times the streaming decoder on slots as a receiver has them, so validating, numbering the 64-bit ids and copying the payloads
/// count too. Throughput and latency are timed in separate passes, because reading the clock costs as much as a slot.
/// </summary>
internal static class StreamBenchmark
{
    public static (Report Row, bool Verified) Run(WorkloadFrames frames, BenchSettings settings)
    {
        Recording[] recordings = frames.Recordings;
        Frame first = frames.Frames[0];
        bool finishes = frames.Workload.Decoder == DecoderKind.Inactivation, verified = true;
        var capacity = new StreamingOptions { MaxUsers = first.UserCount, MaxSlots = first.SlotCount, Kernel = settings.Kernel };
        using var stream = new StreamingDecoder(first.Field, first.PacketBytes, capacity);
        using var decoder = new FrameDecoder(new DecoderOptions { Kind = frames.Workload.Decoder, Kernel = settings.Kernel });
        using var filled = new Frame(first.Field, first.PacketBytes);

        for (int index = 0; index < recordings.Length; index++)
        {
            stream.Reset();
            for (int slot = 0; slot < first.SlotCount; slot++)
                Check(index, recordings[index].Feed(stream, slot));
            Check(index, finishes ? stream.Finish() : default);
            verified &= stream.RecoveredCount == decoder.Decode(frames.Frames[index]).RecoveredCount;
        }

        Timings streams = new(), decodes = new(), fills = new();
        Timings slots = new(Math.Max(1 << 23, recordings.Length * first.SlotCount));
        long allocated = Rounds.Run(Race, 2 * settings.Seconds, least: 3, streams, decodes, fills);
        (double seconds, allocated) = (streams.Median, streams.PerRun(allocated));
        Rounds.Run(() => Stream(slots), settings.Seconds, least: 1, streams, slots);
        Report row = frames.Workload.Describe("Streaming")
            .AddTime("seconds", "Frame", seconds, settings.Format)
            .Add("frameDecoderRatio", "÷ frame decoder", seconds / decodes.Median, "F2")
            .Add("filledFrameDecoderRatio", "÷ filling and decoding", seconds / fills.Median, "F2")
            .AddTime("medianSlotSeconds", "Slot: median", slots.Median, settings.Format)
            .AddTime("p99SlotSeconds", "p99", slots.Quantile(0.99), settings.Format)
            .AddTime("maxSlotSeconds", "Maximum", slots.Quantile(1), settings.Format)
            .Add("allocatedBytes", "Allocated", allocated)
            .Add("verified", "Verified", verified);
        return (row, verified);

        void Check(int index, UnlockedPackets packets)
        {
            foreach (UserPacket packet in packets)
                verified &= frames.WasSent(index, (int)SpreadIds.UserOf(packet.User), packet.Packet);
        }

        // Against the frame decoder: on a frame already in memory, and on the same slots and ids with the time to add them.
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
