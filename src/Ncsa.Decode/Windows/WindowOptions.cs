using Ncsa.Decode.Windows;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode;

/// <summary>How a <see cref="WindowDecoder"/> works, and how much it may hold.</summary>
public sealed record WindowOptions
{
    /// <summary>How many slots take part in decoding: when slot t arrives, slot t − Window is retired.</summary>
    public required int Window { get; init; }

    /// <summary>
    /// The most packet copies that it holds: those of the window, of any backlog, and of the slots being added.
    /// It is a bound, not a reservation, and cannot be raised beyond its default of 2^27.
    /// </summary>
    public int MaxTransmissions { get; init; } = WindowState.MostHeld;

    /// <summary>
    /// The most packets that one call recovers or rejects. The rest waits for later calls, with the same results.
    /// </summary>
    public int MaxPacketsPerCall { get; init; } = int.MaxValue;

    /// <summary>The number of the first slot, for a receiver that joins a running clock. It is below 2^62.</summary>
    public long FirstSlot { get; init; }

    /// <summary>Is asked about every packet before it is delivered or substituted, or null to trust all equations.</summary>
    public PacketCheck? PacketCheck { get; init; }

    /// <inheritdoc cref="StreamingOptions.Retries"/>
    public bool Retries { get; init; }

    /// <summary>
    /// Whether it holds every slot against its packets once all are known, and reports those that contradict. Without a
    /// <see cref="PacketCheck"/> it then corrects or forgets the open packets, so that a wrong one does not spread for ever.
    /// </summary>
    public bool Verify { get; init; }

    /// <summary>The kernel for validating slots and for row operations, or null for the best that this processor runs.</summary>
    public Kernel? Kernel { get; init; }

    /// <summary>Works at this width instead of the kernel's, so that tests reach sixteen lanes on any processor.</summary>
    internal LaneWidth? Lanes { get; init; }

    internal void Validate()
    {
        if (Window < 1 || Window > Limits.MaxWindow)
            throw new ArgumentException($"A window has from 1 to {Limits.MaxWindow} slots, not {Window}.");
        ArgumentOutOfRangeException.ThrowIfNegative(MaxTransmissions);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(MaxTransmissions, WindowState.MostHeld);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(MaxPacketsPerCall);
        ArgumentOutOfRangeException.ThrowIfNegative(FirstSlot);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(FirstSlot, 1L << 62);
    }
}
