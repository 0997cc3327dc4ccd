using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Cli.Benchmarking;

/// <summary>An anonymous receiver under test, on frames of its own: tags choose other slots than a seed does.</summary>
internal sealed class AnonymousFrames : IFrameReceiver
{
    private readonly AnonymousGenerator _generator;
    private readonly AnonymousDecoder _decoder;
    private readonly (int[] Offsets, RowMemory Payloads)[] _frames;
    private DecodeEvents _last;

    public AnonymousFrames(Workload workload, BenchSettings settings)
    {
        Result = new(workload, Intake.Anonymous);
        _generator = new(workload.ToTraffic(), workload.PacketBytes, settings.Seed);
        _frames = [.. Enumerable.Range(0, workload.FrameCount).Select(Record)];
        long start = Timings.Now;
        _decoder = new(workload.PacketBytes, _generator.Options with { Kernel = settings.Kernel });
        for (int index = 0; index < _frames.Length; index++)
        {
            Receive(index);
            if (index == 0)
                Result.FirstSeconds = Timings.SecondsSince(start);
            Result.Verified &= AllWereSent(_generator, index, _last);
            Result.Recovered += _last.Recovered.Count;
        }
        (Result.WorkingBytes, Result.Recovered) = (_decoder.WorkingBytes, Result.Recovered / _frames.Length);
    }

    public BenchResult Result { get; }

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

    public bool IsLastFrameRight() => AllWereSent(_generator, _frames.Length - 1, _last);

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
        _last = _decoder.AddSlots(offsets, payloads.Rows.Slice(0, 0, offsets[^1], Result.Workload.PacketBytes));
        Result.Receptions.AddSince(start);
    }

    // The paper's layer gives at most two payloads a slot. Room that is never written takes no memory.
    private (int[], RowMemory) Record(int index)
    {
        List<int> offsets = [0];
        var payloads = new RowMemory(2 * _generator.Options.SlotCount, Result.Workload.PacketBytes);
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
