using Ncsa.Decode.Inactivation;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode;

/// <summary>How a <see cref="FrameDecoder"/> works. The defaults give batched belief propagation on one thread.</summary>
public sealed record DecoderOptions
{
    internal const int DefaultMaxInactivated = Inactivator.DefaultMaxInactivated;
    internal const long DefaultMaxDenseBytes = Inactivator.DefaultMaxDenseBytes;

    /// <summary>The algorithm.</summary>
    public DecoderKind Kind { get; init; }

    /// <summary>
    /// The most iterations of belief propagation, or null for no cap. An iteration uses only the users known when it began.
    /// <see cref="DecoderKind.Inactivation"/> and <see cref="DecoderKind.Gaussian"/> take no cap.
    /// </summary>
    public int? MaxIterations { get; init; }

    /// <summary>The kernel for planning and row operations, or null for the best that this processor runs.</summary>
    public Kernel? Kernel { get; init; }

    /// <summary>The most threads that work on one large frame, the caller's included. The result does not depend on it.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>The most users that <see cref="DecoderKind.Inactivation"/> carries as symbolic unknowns.</summary>
    /// <remarks>Parts of a stalled frame that no spare equation links are solved apart, and each may have this many.</remarks>
    public int MaxInactivated { get; init; } = DefaultMaxInactivated;

    /// <summary>
    /// The most memory for the dense system of <see cref="DecoderKind.Gaussian"/> or <see cref="DecoderKind.Inactivation"/>.
    /// Inactivation may take as much again to write out the equations of wide slots.
    /// </summary>
    public long MaxDenseBytes { get; init; } = DefaultMaxDenseBytes;

    /// <summary>
    /// Whether to check the received equations against the recovered packets: see <see cref="DecodeResult.ContradictingSlots"/>.
    /// </summary>
    public bool Verify { get; init; }

    /// <summary>
    /// Whether to find the equations that contradict the rest, and decode without them: see <see cref="DecodeResult.Suspects"/>
    /// and <see cref="DecodeResult.EquationsAgree"/>. <see cref="DecoderKind.Gaussian"/> and <see cref="DecoderKind.Reference"/>
    /// cannot.
    /// </summary>
    public bool Repair { get; init; }

    /// <summary>Is asked about every packet before it counts as recovered, or null to trust all equations.</summary>
    /// <remarks>
    /// Packets are checked as they are derived, on the caller's thread, so one that fails spoils no other. It takes the same
    /// decoders as <see cref="Repair"/>, and no iteration cap.
    /// </remarks>
    public PacketCheck? PacketCheck { get; init; }

    /// <summary>Shares work among threads as if there were this many times more, so that tests reach all of them.</summary>
    internal int Eagerness { get; init; } = 1;

    /// <summary>Plans at this width instead of the kernel's, so that tests reach sixteen lanes on any processor.</summary>
    internal LaneWidth? Lanes { get; init; }

    /// <summary>That of inactivation, or null if the decoder does none.</summary>
    internal Budget? Budget => Kind == DecoderKind.Inactivation ? new Budget(MaxInactivated, MaxDenseBytes) : null;

    internal void Validate()
    {
        if (!Enum.IsDefined(Kind))
            throw new ArgumentException($"{Kind} is not a decoder.");
        if (MaxIterations is not null && Kind is DecoderKind.Inactivation or DecoderKind.Gaussian)
            throw new ArgumentException($"An iteration cap applies to belief propagation alone, not to the {Kind} decoder.");
        if ((Repair || PacketCheck is not null) && Kind is DecoderKind.Gaussian or DecoderKind.Reference)
        {
            throw new ArgumentException(
                $"{(Repair ? "Repair" : "A packet check")} needs the batched, inactivation or peeling decoder, not {Kind}.");
        }

        if (MaxIterations is not null && PacketCheck is not null)
            throw new ArgumentException("A packet check takes no iteration cap, since a packet that fails is tried again.");
        ArgumentOutOfRangeException.ThrowIfNegative(MaxIterations ?? 0, nameof(MaxIterations));
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(Threads);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Threads, Limits.MaxThreads);
        ArgumentOutOfRangeException.ThrowIfNegative(MaxInactivated);
        ArgumentOutOfRangeException.ThrowIfNegative(MaxDenseBytes);
    }
}
