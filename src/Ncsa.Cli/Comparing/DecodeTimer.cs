using System.Diagnostics;
using System.Runtime;
using Ncsa.Decode;

namespace Ncsa.Cli.Comparing;

/// <summary>Times a decoder on one frame with warm code and warm buffers.</summary>
/// <param name="repeats">How many runs to time after the first, or null to go by the clock.</param>
internal sealed class DecodeTimer(int? repeats)
{
    // The runtime waits up to 0.2 s before it starts to recompile hot methods.
    private const double WindowSeconds = 0.25;

    // A process that never stops compiling must not keep a measurement going.
    private const double PatienceSeconds = 2;

    private readonly List<double> _samples = [];
    private long _frames;

    /// <summary>The result, and the median time of the runs since the runtime last compiled anything.</summary>
    public (DecodeResult Result, double Seconds) Measure(FrameDecoder decoder, Frame frame)
    {
        // Later frames of a file find the code warm, and average each other's noise.
        double window = WindowSeconds / ++_frames;

        long start = Stopwatch.GetTimestamp();
        decoder.Decode(frame);

        DecodeResult result;
        _samples.Clear();
        long warmSince = Stopwatch.GetTimestamp(), compiled = JitInfo.GetCompiledMethodCount();
        do
        {
            long before = Stopwatch.GetTimestamp();
            result = decoder.Decode(frame);
            double seconds = Since(before);
            if (repeats is null && compiled != JitInfo.GetCompiledMethodCount())
            {
                _samples.Clear();
                (warmSince, compiled) = (Stopwatch.GetTimestamp(), JitInfo.GetCompiledMethodCount());
            }
            _samples.Add(seconds);
        }
        while (repeats is int count ? _samples.Count < count : Since(warmSince) < window && Since(start) < PatienceSeconds);

        _samples.Sort();
        return (result, _samples[(_samples.Count - 1) / 2]);
    }

    // Not through TimeSpan, whose 100 ns steps are coarse for a small frame.
    private static double Since(long timestamp) => (double)(Stopwatch.GetTimestamp() - timestamp) / Stopwatch.Frequency;
}
