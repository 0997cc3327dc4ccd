using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Cli.Benchmarking;

/// <summary>Times a window on all of a workload's users. Only the decoder's calls are on the clock.</summary>
internal abstract class EndlessBenchmark(BenchResult result) : IDisposable
{
    private const int BatchSlots = 1024, WarmUpUsers = 300_000, FloorRuns = 15;

    private long _ticks;

    private BenchResult Result => result;

    /// <summary>Times several windows, a pass of each in turn.</summary>
    public static BenchResult[] Run(Workload workload, IEnumerable<(Intake Intake, WindowMode Mode)> ways, BenchSettings settings)
    {
        BenchResult[] results = [.. ways.Select(way => new BenchResult(workload, way.Intake, Mode: way.Mode))];
        EndlessBenchmark[] windows = Array.ConvertAll<BenchResult, EndlessBenchmark>(
            results, each => each.Intake.IsAnonymous ? new Anonymous(each, settings) : new Told(each, settings));
        try
        {
            Array.ForEach(windows, window => window.Pass(Math.Min(workload.Users, WarmUpUsers)));
            Array.ForEach(results, each => each.AllocatedBytes = 0);
            long start = Timings.Now;
            do
                Array.ForEach(windows, window => window.TimePass());
            while (results[0].Receptions.Room > 0 && Timings.SecondsSince(start) < settings.Seconds * windows.Length);
        }
        finally
        {
            Array.ForEach(windows, window => window.Dispose());
        }

        // The floors move as many packets, a window's worth at a time.
        using var floors = new Floors(workload.OpenUsers, workload.PacketBytes);
        floors.Time(FloorRuns);
        Array.ForEach(results, each => each.FloorSeconds = floors.Seconds(times: (double)workload.Users / workload.OpenUsers));
        return results;
    }

    public abstract void Dispose();

    /// <summary>Decodes so many users afresh, with each call between <see cref="Start"/> and <see cref="Stop"/>.</summary>
    protected abstract void Pass(long users);

    private void TimePass()
    {
        _ticks = 0;
        Pass(result.Workload.Users);
        result.Receptions.Add(_ticks);
        if (result.Receptions.Count == 1)
            result.FirstSeconds = result.Receptions.Median;
    }

    private void Start()
    {
        result.AllocatedBytes -= GC.GetAllocatedBytesForCurrentThread();
        _ticks -= Timings.Now;
    }

    private void Stop()
    {
        _ticks += Timings.Now;
        result.AllocatedBytes += GC.GetAllocatedBytesForCurrentThread();
    }

    private sealed class Told : EndlessBenchmark
    {
        private readonly EndlessStream _stream;
        private readonly WindowDecoder _decoder;

        public Told(BenchResult result, BenchSettings settings)
            : base(result)
        {
            _stream = new(result.Workload, settings.Seed);
            _decoder = _stream.CreateDecoder(settings.Kernel, result.Mode);
        }

        public override void Dispose() => _decoder.Dispose();

        protected override void Pass(long users)
        {
            _stream.Begin(users);
            _decoder.Reset();
            for (bool hasSlots = true; hasSlots;)
            {
                hasSlots = _stream.TryNext(BatchSlots, out SlotBatch slots);
                Start();
                WindowEvents events = hasSlots ? _decoder.AddSlots(slots) : _decoder.Finish();
                Stop();
                _stream.Check(events);
            }
            (Result.Recovered, Result.WorkingBytes) = (_stream.Recovered, _decoder.WorkingBytes);
            Result.Verified &= _stream.IsVerified;
        }
    }

    private sealed class Anonymous : EndlessBenchmark
    {
        private readonly AnonymousGenerator _generator;
        private readonly AnonymousDecoder _decoder;

        public Anonymous(BenchResult result, BenchSettings settings)
            : base(result)
        {
            Workload workload = result.Workload;
            _generator = new(workload.ToAsynchronousTraffic(), workload.PacketBytes, settings.Seed);
            _decoder = new(workload.PacketBytes, _generator.Options with { Window = workload.Window, Kernel = settings.Kernel });
        }

        public override void Dispose() => _decoder.Dispose();

        protected override void Pass(long users)
        {
            _generator.Begin(index: 0, users);
            _decoder.Reset();
            for (bool hasSlots = true; hasSlots;)
            {
                hasSlots = _generator.TryNext(BatchSlots, out SlotBatch slots);
                Start();
                DecodeEvents events = hasSlots ? _decoder.AddSlots(slots.EquationOffsets, slots.Payloads) : _decoder.Finish();
                Stop();
                Result.Verified &= AnonymousFrames.AllWereSent(_generator, index: 0, events);
            }
            (Result.Recovered, Result.WorkingBytes) = (_decoder.RecoveredCount, _decoder.WorkingBytes);
            Result.Verified &= _decoder.RecoveredCount <= users;
        }
    }
}
