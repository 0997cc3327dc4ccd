using Ncsa.Decode;

namespace Ncsa.Cli.Benchmarking;

/// <summary>A frame decoder under test: from a receiver's arrays to packets, and the decode alone.</summary>
internal sealed class ToldFrames : IFrameReceiver
{
    private readonly WorkloadFrames _frames;
    private readonly FrameDecoder _decoder;
    private readonly Frame _received;
    private DecodeResult _last;

    public ToldFrames(WorkloadFrames frames, Intake intake, int threads, BenchSettings settings)
    {
        (_frames, Result) = (frames, new(frames.Workload, intake, threads) { Decodes = new() });
        long start = Timings.Now, decoded = 0, received = 0;
        _decoder = new(new DecoderOptions { Kind = frames.Workload.Decoder, Kernel = settings.Kernel, Threads = threads });
        for (int index = 0; index < frames.Frames.Length; index++)
        {
            _last = _decoder.Decode(frames.Frames[index]);
            if (index == 0)
                Result.FirstSeconds = Timings.SecondsSince(start);
            Result.Verified &= frames.AllWereSent(index, frames.Frames[index], _last);
            decoded += _last.RecoveredCount;
        }
        (Result.WorkingBytes, Result.Recovered) = (_decoder.WorkingBytes, decoded / frames.Frames.Length);

        _received = new(frames.Frames[0].Field, frames.Workload.PacketBytes);
        for (int index = 0; index < frames.Frames.Length; index++)
        {
            Receive(frames.Recordings[index]);
            Result.Verified &= frames.AllWereSent(index, _received, _last);
            received += _last.RecoveredCount;
        }
        Result.Verified &= received == decoded;
    }

    public BenchResult Result { get; }

    public void RunAll()
    {
        foreach (Frame frame in _frames.Frames)
        {
            long start = Timings.Now;
            _decoder.Decode(frame);
            Result.Decodes!.AddSince(start);
        }

        foreach (Recording recording in _frames.Recordings)
            Receive(recording);
    }

    public bool IsLastFrameRight() => _frames.AllWereSent(_frames.Frames.Length - 1, _received, _last);

    public void Dispose()
    {
        _decoder.Dispose();
        _received.Dispose();
    }

    private void Receive(Recording recording)
    {
        long start = Timings.Now;
        recording.Fill(_received, Result.Intake, _decoder);
        long added = Timings.Now;
        _last = _decoder.Decode(_received);
        Result.Receptions.Add(Timings.Now - start, part: added - start);
    }
}
