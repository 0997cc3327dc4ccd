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

    /// <summary>Shares work among threads as if there were this many times more, so that tests reach all of them.</summary>
    internal int Eagerness { get; init; } = 1;

    /// <summary>Plans at this width instead of the kernel's, so that tests reach sixteen lanes on any processor.</summary>
    internal LaneWidth? Lanes { get; init; }

    internal void Validate()
    {
        if (!Enum.IsDefined(Kind))
            throw new ArgumentException($"{Kind} is not a decoder.");
        if (MaxIterations is not null && Kind is DecoderKind.Inactivation or DecoderKind.Gaussian)
            throw new ArgumentException($"An iteration cap applies to belief propagation alone, not to the {Kind} decoder.");
        ArgumentOutOfRangeException.ThrowIfNegative(MaxIterations ?? 0, nameof(MaxIterations));
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(Threads);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Threads, Limits.MaxThreads);
        ArgumentOutOfRangeException.ThrowIfNegative(MaxInactivated);
        ArgumentOutOfRangeException.ThrowIfNegative(MaxDenseBytes);
    }
}
