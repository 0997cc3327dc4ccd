using Ncsa.Decode;

namespace Ncsa.Cli.Comparing;

/// <summary>What one decoder achieved, summed over frames.</summary>
internal sealed record Score(DecoderKind Decoder)
{
    /// <summary>Why the decoder did not run, or null if it did.</summary>
    public string? Skipped { get; init; }

    public long Recovered { get; private init; }

    public double Seconds { get; private init; }

    public long RowOperations { get; private init; }

    public long Iterations { get; private init; }

    public long Inactivated { get; private init; }

    /// <summary>The limit that cut short any of the frames.</summary>
    public StopReason StopReason { get; private init; }

    public string? Note => Skipped is not null ? $"Skipped. {Skipped}" : StopReason switch
    {
        StopReason.IterationLimit => "Stopped by --iterations.",
        StopReason.InactivationLimit => "Stopped by --max-inactivated or --max-memory.",
        _ => null,
    };

    public Score Plus(DecodeResult result, double seconds) => this with
    {
        Recovered = Recovered + result.RecoveredCount,
        Seconds = Seconds + seconds,
        RowOperations = RowOperations + result.RowOperations,
        Iterations = Iterations + result.Iterations,
        Inactivated = Inactivated + result.InactivatedCount,
        StopReason = result.StopReason == StopReason.Finished ? StopReason : result.StopReason,
    };
}
