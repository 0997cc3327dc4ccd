using System.Globalization;
using Ncsa.Decode;

namespace Ncsa.Cli.Comparing;

/// <summary>One decoder in a comparison, and its totals over the frames so far.</summary>
internal sealed class Contestant(DecoderOptions options, double timeLimit, int? repeats) : IDisposable
{
    private readonly FrameDecoder _decoder = new(options);
    private readonly DecodeTimer _timer = new(repeats);
    private double _estimatedSeconds;

    public Score Score { get; private set; } = new(options.Kind);

    /// <summary>Decodes and times a frame. The result is valid until the next frame, and null once skipped.</summary>
    public DecodeResult? Run(Frame frame)
    {
        if (Score.Skipped is not null)
            return null;

        _estimatedSeconds += EstimateSeconds(frame);
        if (_estimatedSeconds > timeLimit && !IsRefused(frame))
            return Skip($"It would take roughly {Rounded(_estimatedSeconds)} s. See --time-limit.");

        try
        {
            (DecodeResult result, double seconds) = _timer.Measure(_decoder, frame);
            Score = Score.Plus(result, seconds);
            return result;
        }
        catch (FrameTooLargeException refusal)
        {
            return Skip($"{refusal.Message} See --max-memory.");
        }
    }

    public void Dispose() => _decoder.Dispose();

    private static string Rounded(double seconds) => seconds.ToString(seconds < 10 ? "G2" : "N0", CultureInfo.InvariantCulture);

    // Totals over some of the frames would not compare with the others' totals, so they are dropped.
    private DecodeResult? Skip(string reason)
    {
        Score = new(options.Kind) { Skipped = reason };
        return null;
    }

    private double EstimateSeconds(Frame frame)
    {
        if (options.Kind == DecoderKind.Gaussian)
            return TimeEstimate.Gaussian(frame, _decoder.Kernel);
        if (options.Kind != DecoderKind.Reference)
            return 0;

        // Batched decoding takes the same number of iterations, in a tiny part of the time.
        using var batched = new FrameDecoder(options with { Kind = DecoderKind.Batched, Threads = 1 });
        return TimeEstimate.Reference(frame, batched.Decode(frame).Iterations);
    }

    /// <summary>Whether more time would not help. A decoder with no memory at all tells the size at once.</summary>
    private bool IsRefused(Frame frame)
    {
        if (options.Kind != DecoderKind.Gaussian)
            return false;

        using var probe = new FrameDecoder(options with { MaxDenseBytes = 0 });
        try
        {
            probe.Decode(frame);
            return false;
        }
        catch (FrameTooLargeException refusal)
        {
            return refusal.BytesNeeded > options.MaxDenseBytes;
        }
    }
}
