using Ncsa.Decode;

namespace Ncsa.Cli.Benchmarking;

/// <summary>What was measured of one receiver on one workload. Times are medians, unless their names say otherwise.</summary>
internal sealed record BenchResult(Workload Workload, DecoderOptions Options, Intake Intake)
{
    public required string Kernel { get; init; }

    public required double ReceiveSeconds { get; init; }

    public required double ReceiveP99Seconds { get; init; }

    /// <summary>The part of <see cref="ReceiveSeconds"/> before the decode.</summary>
    public required double AddSeconds { get; init; }

    /// <summary>The decode alone, of a frame that already holds its slots and payloads, with users numbered from 0.</summary>
    public required double Seconds { get; init; }

    public required double P99Seconds { get; init; }

    /// <summary>A new decoder's first frame: growing its buffers, and compiling whatever the process has not run yet.</summary>
    public required double FirstSeconds { get; init; }

    public required double CopySeconds { get; init; }

    public required double ScatterSeconds { get; init; }

    public required int Runs { get; init; }

    public required long AllocatedBytes { get; init; }

    public required long WorkingBytes { get; init; }

    /// <summary>The mean over the frames, rounded down.</summary>
    public required long Recovered { get; init; }

    public required bool Verified { get; init; }

    public double Gigabytes => Recovered / 1e9 * Workload.PacketBytes;
}
