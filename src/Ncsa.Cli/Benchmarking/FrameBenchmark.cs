using System.Runtime.InteropServices;
using Ncsa.Decode;

namespace Ncsa.Cli.Benchmarking;

/// <summary>Times a frame decoder, from slots in memory to packets in a buffer, in turn with a plain copy of the packets.</summary>
internal sealed record FrameBenchmark(Workload Workload, DecoderOptions Options)
{
    private const int LeastRounds = 7;

    public required string Kernel { get; init; }

    public required double Seconds { get; init; }

    public required double P99Seconds { get; init; }

    /// <summary>A new decoder's first frame: growing its buffers, and compiling whatever the process has not run yet.</summary>
    public required double FirstSeconds { get; init; }

    public required double CopySeconds { get; init; }

    public required int Runs { get; init; }

    public required long AllocatedBytes { get; init; }

    public required long WorkingBytes { get; init; }

    /// <summary>The mean over the frames, rounded down.</summary>
    public required int Recovered { get; init; }

    public required bool Verified { get; init; }

    public double UsersPerSecond => Recovered / Seconds;

    public double GigabytesPerSecond => UsersPerSecond * Workload.PacketBytes / 1e9;

    public static FrameBenchmark Run(WorkloadFrames frames, DecoderOptions options, double seconds)
    {
        long nativeBefore = NativeHeap.BytesInUse, start = Timings.Now;
        using var decoder = new FrameDecoder(options);
        DecodeResult result = decoder.Decode(frames.Frames[0]);
        double firstSeconds = Timings.SecondsSince(start);

        bool verified = true;
        long recovered = 0;
        for (int index = 0; index < frames.Frames.Length; index++)
        {
            result = index == 0 ? result : decoder.Decode(frames.Frames[index]);
            verified &= frames.AllWereSent(index, result);
            recovered += result.RecoveredCount;
        }

        Timings decodes = new(1 << 20), copies = new(1 << 20);
        using var copy = new Copy((nuint)frames.Workload.Users * (nuint)frames.Workload.PacketBytes);
        long allocated = Rounds.Run(Round, seconds, LeastRounds, decodes, copies);
        return new(frames.Workload, options)
        {
            Kernel = decoder.Kernel.Name,
            Seconds = decodes.Median,
            P99Seconds = decodes.Quantile(0.99),
            FirstSeconds = firstSeconds,
            CopySeconds = copies.Median,
            Runs = decodes.Count,
            AllocatedBytes = (allocated + decodes.Count - 1) / decodes.Count,
            WorkingBytes = NativeHeap.BytesInUse - nativeBefore,
            Recovered = (int)(recovered / frames.Frames.Length),
            Verified = verified && frames.AllWereSent(frames.Frames.Length - 1, result),
        };

        void Round()
        {
            foreach (Frame frame in frames.Frames)
            {
                long begun = Timings.Now;
                result = decoder.Decode(frame);
                decodes.AddSince(begun);
            }

            foreach (Frame _ in frames.Frames)
            {
                long begun = Timings.Now;
                copy.Run();
                copies.AddSince(begun);
            }
        }
    }

    /// <summary>The least that any decoder must do: move every packet once.</summary>
    private sealed unsafe class Copy : IDisposable
    {
        private readonly nuint _bytes;
        private readonly void* _source;
        private readonly void* _target;

        public Copy(nuint bytes)
        {
            _bytes = bytes;
            _source = NativeMemory.AlignedAlloc(bytes, 64);
            _target = NativeMemory.AlignedAlloc(bytes, 64);
            NativeMemory.Fill(_source, bytes, 1);
            Run();
        }

        public void Run() => NativeMemory.Copy(_source, _target, _bytes);

        public void Dispose()
        {
            NativeMemory.AlignedFree(_source);
            NativeMemory.AlignedFree(_target);
        }
    }
}
