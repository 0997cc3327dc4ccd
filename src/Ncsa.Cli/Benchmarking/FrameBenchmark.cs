using System.Runtime.InteropServices;
using Ncsa.Decode;

namespace Ncsa.Cli.Benchmarking;

/// <summary>
/// Times a frame decoder, from slots in memory to packets in a buffer, in turn with a plain copy of the packets.
/// </summary>
internal sealed record FrameBenchmark(Workload Workload, DecoderOptions Options)
{
    private const int LeastRounds = 7;
    private const int MostRuns = 1 << 19;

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

    /// <summary>
    /// Times one decoder for each set of options. They take turns, so that all meet the machine at the same speed.
    /// </summary>
    public static FrameBenchmark[] Run(WorkloadFrames frames, IEnumerable<DecoderOptions> options, double seconds)
    {
        Runner[] runners = [.. options.Select(each => new Runner(frames, each))];
        try
        {
            var copies = new Timings(MostRuns);
            using var copy = new Copy((long)frames.Workload.Users * frames.Workload.PacketBytes);
            long allocated =
                Rounds.Run(Round, seconds * runners.Length, LeastRounds, [copies, .. runners.Select(each => each.Times)]);
            return [.. runners.Select(runner => runner.Result(copies.Median, allocated))];

            void Round()
            {
                foreach (Runner runner in runners)
                    runner.DecodeAll();
                for (int i = 0; i < frames.Frames.Length; i++)
                {
                    long start = Timings.Now;
                    copy.Run();
                    copies.AddSince(start);
                }
            }
        }
        finally
        {
            Array.ForEach(runners, runner => runner.Dispose());
        }
    }

    /// <summary>
    /// A decoder under test. Its first pass over the frames is checked in full, and so is its last frame of all.
    /// </summary>
    private sealed class Runner : IDisposable
    {
        private readonly WorkloadFrames _frames;
        private readonly FrameDecoder _decoder;
        private readonly double _firstSeconds;
        private readonly long _workingBytes;
        private readonly long _recovered;
        private readonly bool _verified = true;
        private DecodeResult _last;

        public Runner(WorkloadFrames frames, DecoderOptions options)
        {
            long nativeBefore = NativeHeap.BytesInUse, start = Timings.Now;
            (_frames, _decoder) = (frames, new FrameDecoder(options));
            for (int index = 0; index < frames.Frames.Length; index++)
            {
                _last = _decoder.Decode(frames.Frames[index]);
                if (index == 0)
                    _firstSeconds = Timings.SecondsSince(start);
                _verified &= frames.AllWereSent(index, _last);
                _recovered += _last.RecoveredCount;
            }

            _workingBytes = NativeHeap.BytesInUse - nativeBefore;
        }

        public Timings Times { get; } = new(MostRuns);

        public void DecodeAll()
        {
            foreach (Frame frame in _frames.Frames)
            {
                long start = Timings.Now;
                _last = _decoder.Decode(frame);
                Times.AddSince(start);
            }
        }

        public FrameBenchmark Result(double copySeconds, long allocated) => new(_frames.Workload, _decoder.Options)
        {
            Kernel = _decoder.Kernel.Name,
            Seconds = Times.Median,
            P99Seconds = Times.Quantile(0.99),
            FirstSeconds = _firstSeconds,
            CopySeconds = copySeconds,
            Runs = Times.Count,
            AllocatedBytes = (allocated + Times.Count - 1) / Times.Count,
            WorkingBytes = _workingBytes,
            Recovered = (int)(_recovered / _frames.Frames.Length),
            Verified = _verified && _frames.AllWereSent(_frames.Frames.Length - 1, _last),
        };

        public void Dispose() => _decoder.Dispose();
    }

    /// <summary>The least that any decoder must do: move every packet once, in the same kind of memory as ours.</summary>
    private sealed unsafe class Copy : IDisposable
    {
        private readonly NativeBuffer<byte> _source = new(), _target = new();

        public Copy(long bytes)
        {
            _source.Fill(bytes, 1);
            _target.Fill(bytes);
        }

        public void Run() => NativeMemory.Copy(_source.Pointer, _target.Pointer, (nuint)_source.Capacity);

        public void Dispose()
        {
            _source.Dispose();
            _target.Dispose();
        }
    }
}
