using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Cli.Benchmarking;

/// <summary>An anonymous receiver under test, on frames of its own: tags choose other slots than a seed does.</summary>
/// <remarks>Its first pass over the frames is checked in full, and so is its last frame of all.</remarks>
internal sealed class AnonymousFrames : IFrameRunner
{
    private readonly Timings _receptions;
    private readonly Workload _workload;
    private readonly AnonymousGenerator _generator;
    private readonly AnonymousDecoder _decoder;
    private readonly (int[] Offsets, RowMemory Payloads)[] _frames;
    private readonly double _firstSeconds;
    private readonly long _recovered;
    private readonly bool _verified = true;
    private DecodeEvents _last;

    public AnonymousFrames(Workload workload, DecoderOptions options, ulong seed, int mostRuns)
    {
        (_workload, _receptions) = (workload, new(mostRuns));
        _generator = new(workload.ToTraffic(), workload.PacketBytes, seed);
        _frames = [.. Enumerable.Range(0, workload.FrameCount).Select(Record)];
        long start = Timings.Now;
        _decoder = new(workload.PacketBytes, _generator.Options with { Kernel = options.Kernel });
        for (int index = 0; index < _frames.Length; index++)
        {
            Receive(index);
            if (index == 0)
                _firstSeconds = Timings.SecondsSince(start);
            _verified &= AllWereSent(_generator, index, _last);
            _recovered += _last.Recovered.Count;
        }
    }

    public Timings[] Times => [_receptions];

    public static bool AllWereSent(AnonymousGenerator generator, int index, DecodeEvents events)
    {
        foreach (RecoveredPacket each in events.Recovered)
        {
            if (!Tag.IsValid(each.Packet) || !generator.IsBodyOf(index, Tag.GetBody(each.Packet)))
                return false;
        }

        return true;
    }

    public void RunAll()
    {
        for (int index = 0; index < _frames.Length; index++)
            Receive(index);
    }

    // Slots are decoded as they are added, so there is no decode alone.
    public BenchResult Result(double copySeconds, double scatterSeconds, long allocated) => new(_workload, new(), Intake.Anonymous)
    {
        Kernel = _decoder.Kernel.Name,
        ReceiveSeconds = _receptions.Median,
        ReceiveP99Seconds = _receptions.Quantile(0.99),
        AddSeconds = double.NaN,
        Seconds = _receptions.Median,
        P99Seconds = _receptions.Quantile(0.99),
        FirstSeconds = _firstSeconds,
        CopySeconds = copySeconds,
        ScatterSeconds = scatterSeconds,
        Runs = _receptions.Count,
        AllocatedBytes = (allocated + _receptions.Count - 1) / _receptions.Count,
        WorkingBytes = _decoder.WorkingBytes,
        Recovered = _recovered / _frames.Length,
        Verified = _verified && AllWereSent(_generator, _frames.Length - 1, _last),
    };

    public void Dispose()
    {
        _decoder.Dispose();
        Array.ForEach(_frames, frame => frame.Payloads.Dispose());
    }

    private void Receive(int index)
    {
        var (offsets, payloads) = _frames[index];
        long start = Timings.Now;
        _decoder.Reset();
        _last = _decoder.AddSlots(offsets, payloads.Rows.Slice(0, 0, offsets[^1], _workload.PacketBytes));
        _receptions.AddSince(start);
    }

    // The paper's layer gives at most two payloads a slot. Room that is never written takes no memory.
    private (int[], RowMemory) Record(int index)
    {
        List<int> offsets = [0];
        var payloads = new RowMemory(2 * _generator.Options.SlotCount, _workload.PacketBytes);
        _generator.Begin(index);
        while (_generator.TryNext(int.MaxValue, out SlotBatch slots))
        {
            int first = offsets[^1];
            slots.Payloads.CopyTo(payloads.Rows.Slice(first, 0, slots.Payloads.Height, slots.Payloads.Width));
            foreach (int end in slots.EquationOffsets[1..])
                offsets.Add(first + end);
        }

        return ([.. offsets], payloads);
    }
}
