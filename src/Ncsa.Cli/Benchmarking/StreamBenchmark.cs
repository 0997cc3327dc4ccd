using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Cli.Benchmarking;

/// <summary>
/// Times the streaming decoder on slots as a receiver has them, so validating, numbering the 64-bit ids and copying the payloads
/// count too. Throughput and latency are timed in separate passes, because reading the clock costs as much as a slot.
/// </summary>
internal sealed record StreamBenchmark(FrameBenchmark Whole)
{
    // An odd multiplier spreads indexes over all 64 bits, and its inverse brings them back.
    private const ulong Spread = 0x9E3779B97F4A7C15, Gather = 0xF1DE83E19937733D;

    public required double Seconds { get; init; }

    public required double MedianSlotSeconds { get; init; }

    public required double P99SlotSeconds { get; init; }

    public required double MaxSlotSeconds { get; init; }

    public required long AllocatedBytes { get; init; }

    public required bool Verified { get; init; }

    public static StreamBenchmark Run(WorkloadFrames frames, FrameBenchmark whole, Kernel? kernel, double seconds)
    {
        Recording[] recordings = [.. frames.Frames.Select(frame => new Recording(frame))];
        Frame first = frames.Frames[0];
        bool finishes = frames.Workload.Decoder == DecoderKind.Inactivation, verified = true;
        using var stream = new StreamingDecoder(
            first.Field, first.PacketBytes, new() { MaxUsers = first.UserCount, MaxSlots = first.SlotCount, Kernel = kernel });

        long recovered = 0;
        for (int index = 0; index < recordings.Length; index++)
        {
            stream.Reset();
            for (int slot = 0; slot < first.SlotCount; slot++)
                Check(index, recordings[index].Feed(stream, slot));
            Check(index, finishes ? stream.Finish() : default);
            recovered += stream.RecoveredCount;
        }

        Timings wholeFrames = new(1 << 20), slots = new(Math.Max(1 << 23, recordings.Length * first.SlotCount));
        long allocated = Rounds.Run(() => Round(null), seconds, least: 3, wholeFrames);
        (double median, int runs) = (wholeFrames.Median, wholeFrames.Count);
        Rounds.Run(() => Round(slots), seconds, least: 1, wholeFrames, slots);
        return new(whole)
        {
            Seconds = median,
            MedianSlotSeconds = slots.Median,
            P99SlotSeconds = slots.Quantile(0.99),
            MaxSlotSeconds = slots.Quantile(1),
            AllocatedBytes = (allocated + runs - 1) / runs,
            Verified = verified && recovered / recordings.Length == whole.Recovered,
        };

        void Check(int index, UnlockedPackets packets)
        {
            foreach (UserPacket packet in packets)
                verified &= frames.WasSent(index, (int)(packet.User * Gather), packet.Packet);
        }

        void Round(Timings? latencies)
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
                wholeFrames.AddSince(start);
            }
        }
    }

    /// <summary>A frame's slots in the form that <see cref="StreamingDecoder.AddSlot"/> takes.</summary>
    private sealed class Recording
    {
        private readonly ulong[] _ids;
        private readonly uint[] _coefficients;
        private readonly byte[] _payloads;
        private readonly (int Id, int Coefficient, int Payload)[] _starts;

        public Recording(Frame frame)
        {
            if ((long)frame.EquationCount * frame.PacketBytes > Array.MaxLength)
                throw new UsageException("--stream holds a frame's payloads in one array, so they must stay under 2 GiB.");

            List<ulong> ids = [];
            List<uint> coefficients = [];
            _payloads = new byte[frame.EquationCount * frame.PacketBytes];
            _starts = new (int, int, int)[frame.SlotCount + 1];
            int payload = 0;
            foreach (Slot slot in frame)
            {
                for (int position = 0; position < slot.Degree; position++)
                    ids.Add((ulong)slot.GetUser(position) * Spread);
                for (int equation = 0; equation < slot.EquationCount; equation++, payload += frame.PacketBytes)
                {
                    slot.CopyPayload(equation, _payloads.AsSpan(payload));
                    for (int position = 0; position < slot.Degree; position++)
                        coefficients.Add(slot.GetCoefficient(equation, position));
                }

                _starts[slot.Index + 1] = (ids.Count, coefficients.Count, payload);
            }

            (_ids, _coefficients) = ([.. ids], [.. coefficients]);
        }

        public UnlockedPackets Feed(StreamingDecoder stream, int slot)
        {
            var (start, end) = (_starts[slot], _starts[slot + 1]);
            return stream.AddSlot(
                _ids.AsSpan(start.Id..end.Id),
                _coefficients.AsSpan(start.Coefficient..end.Coefficient),
                _payloads.AsSpan(start.Payload..end.Payload));
        }
    }
}
