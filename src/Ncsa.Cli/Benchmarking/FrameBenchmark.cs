using Ncsa.Decode;

namespace Ncsa.Cli.Benchmarking;

/// <summary>A receiver under test, with its frames.</summary>
internal interface IFrameRunner : IDisposable
{
    Timings[] Times { get; }

    /// <summary>Times each frame once.</summary>
    void RunAll();

    BenchResult Result(double copySeconds, double scatterSeconds, long allocated);
}

/// <summary>
/// Times a receiver from its plain arrays to packets, in turn with the decode alone and with the <see cref="Floors"/>.
/// </summary>
internal static class FrameBenchmark
{
    private const int LeastRounds = 7;
    private const int MostRuns = 1 << 19;

    /// <summary>Times each of the receivers. They take turns, so that all meet the machine at the same speed.</summary>
    public static BenchResult[] Run(
        WorkloadFrames frames, IEnumerable<(DecoderOptions Options, Intake Intake)> receivers, ulong seed, double seconds)
    {
        IFrameRunner[] runners =
        [
            .. receivers.Select(IFrameRunner (each) => each.Intake.IsAnonymous
                ? new AnonymousFrames(frames.Workload, each.Options, seed, MostRuns)
                : new Runner(frames, each.Options, each.Intake)),
        ];
        try
        {
            Timings copies = new(MostRuns), scatters = new(MostRuns);
            using var floors = new Floors((int)frames.Workload.Users, frames.Workload.PacketBytes);
            Action copy = floors.Copy, scatter = floors.Scatter;
            Timings[] all = [copies, scatters, .. runners.SelectMany(each => each.Times)];
            long allocated = Rounds.Run(Round, seconds * runners.Length, LeastRounds, all);
            return [.. runners.Select(runner => runner.Result(copies.Median, scatters.Median, allocated))];

            void Round()
            {
                foreach (IFrameRunner runner in runners)
                    runner.RunAll();
                copies.Time(copy, frames.Frames.Length);
                scatters.Time(scatter, frames.Frames.Length);
            }
        }
        finally
        {
            Array.ForEach(runners, runner => runner.Dispose());
        }
    }

    /// <summary>
    /// A receiver under test. Its first passes over the frames are checked in full, and so is its last frame of all.
    /// </summary>
    private sealed class Runner : IFrameRunner
    {
        private readonly Timings _decodes = new(MostRuns), _receptions = new(MostRuns), _additions = new(MostRuns);
        private readonly WorkloadFrames _frames;
        private readonly Intake _intake;
        private readonly FrameDecoder _decoder;
        private readonly Frame _received;
        private readonly double _firstSeconds;
        private readonly long _workingBytes;
        private readonly long _recovered;
        private readonly bool _verified = true;
        private DecodeResult _last;

        public Runner(WorkloadFrames frames, DecoderOptions options, Intake intake)
        {
            long start = Timings.Now, received = 0;
            (_frames, _intake, _decoder) = (frames, intake, new FrameDecoder(options));
            for (int index = 0; index < frames.Frames.Length; index++)
            {
                _last = _decoder.Decode(frames.Frames[index]);
                if (index == 0)
                    _firstSeconds = Timings.SecondsSince(start);
                _verified &= frames.AllWereSent(index, frames.Frames[index], _last);
                _recovered += _last.RecoveredCount;
            }
            _workingBytes = _decoder.WorkingBytes;

            _received = new(frames.Frames[0].Field, frames.Workload.PacketBytes);
            for (int index = 0; index < frames.Frames.Length; index++)
            {
                Receive(frames.Recordings[index]);
                _verified &= frames.AllWereSent(index, _received, _last);
                received += _last.RecoveredCount;
            }
            _verified &= received == _recovered;
        }

        public Timings[] Times => [_decodes, _receptions, _additions];

        public void RunAll()
        {
            foreach (Frame frame in _frames.Frames)
            {
                long start = Timings.Now;
                _decoder.Decode(frame);
                _decodes.AddSince(start);
            }

            foreach (Recording recording in _frames.Recordings)
                Receive(recording);
        }

        public BenchResult Result(double copySeconds, double scatterSeconds, long allocated) =>
            new(_frames.Workload, _decoder.Options, _intake)
            {
                Kernel = _decoder.Kernel.Name,
                ReceiveSeconds = _receptions.Median,
                ReceiveP99Seconds = _receptions.Quantile(0.99),
                AddSeconds = _additions.Median,
                Seconds = _decodes.Median,
                P99Seconds = _decodes.Quantile(0.99),
                FirstSeconds = _firstSeconds,
                CopySeconds = copySeconds,
                ScatterSeconds = scatterSeconds,
                Runs = _decodes.Count,
                AllocatedBytes = (allocated + _decodes.Count - 1) / _decodes.Count,
                WorkingBytes = _workingBytes,
                Recovered = _recovered / _frames.Frames.Length,
                Verified = _verified && _frames.AllWereSent(_frames.Frames.Length - 1, _received, _last),
            };

        public void Dispose()
        {
            _decoder.Dispose();
            _received.Dispose();
        }

        private void Receive(Recording recording)
        {
            long start = Timings.Now;
            recording.Fill(_received, _intake, _decoder);
            _additions.AddSince(start);
            _last = _decoder.Decode(_received);
            _receptions.AddSince(start);
        }
    }
}
