using Ncsa.Decode.Inactivation;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode;

/// <summary>How a <see cref="StreamingDecoder"/> works, and how much it may hold.</summary>
/// <remarks>Capacities are bounds, not reservations: memory follows the slots that arrive.</remarks>
public sealed record StreamingOptions
{
    /// <summary>The most different users in a frame. A slot that would bring more is refused.</summary>
    public required int MaxUsers { get; init; }

    /// <summary>The most slots in a frame, not counting those skipped. A further one is refused.</summary>
    public required int MaxSlots { get; init; }

    /// <summary>Is asked about every packet before it is delivered or substituted, or null to trust all equations.</summary>
    public PacketCheck? PacketCheck { get; init; }

    /// <summary>Whether it reports <see cref="DecodeEvents.RetrySlots"/>, and takes more equations for earlier slots.</summary>
    public bool Retries { get; init; }

    /// <inheritdoc cref="DecoderOptions.Kernel"/>
    public Kernel? Kernel { get; init; }

    /// <summary>The most users that <see cref="StreamingDecoder.Finish()"/> carries as symbolic unknowns.</summary>
    public int MaxInactivated { get; init; } = Inactivator.DefaultMaxInactivated;

    /// <summary>The most memory for the dense system of <see cref="StreamingDecoder.Finish()"/>.</summary>
    public long MaxDenseBytes { get; init; } = Inactivator.DefaultMaxDenseBytes;

    /// <inheritdoc cref="DecoderOptions.Lanes"/>
    internal LaneWidth? Lanes { get; init; }

    internal void Validate()
    {
        ArgumentOutOfRangeException.ThrowIfNegative(MaxUsers);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(MaxUsers, Limits.MaxUsers);
        ArgumentOutOfRangeException.ThrowIfNegative(MaxSlots);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(MaxSlots, Limits.MaxSlots);
        ArgumentOutOfRangeException.ThrowIfNegative(MaxInactivated);
        ArgumentOutOfRangeException.ThrowIfNegative(MaxDenseBytes);
    }
}
