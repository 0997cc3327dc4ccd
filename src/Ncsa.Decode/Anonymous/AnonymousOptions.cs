using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode;

/// <summary>How an <see cref="AnonymousDecoder"/> works. Give either <see cref="SlotCount"/> or <see cref="Span"/>.</summary>
public sealed record AnonymousOptions
{
    private const int UsualSpans = 5, MostDimensions = 20;

    /// <summary>The number of slots in a frame, up to <see cref="Limits.MaxWindow"/>.</summary>
    public int SlotCount { get; init; }

    /// <summary>Without frames, over how many slots a sender spreads its copies, up to <see cref="Tag.MaxSpan"/>.</summary>
    public int Span { get; init; }

    /// <summary>Without frames, how many slots take part in decoding: at least the span, or 0 for five spans.</summary>
    public int Window { get; init; }

    /// <summary>Without frames, the number of the first slot on the senders' clock. It is below 2^62.</summary>
    public long FirstSlot { get; init; }

    /// <summary>Whether to report <see cref="DecodeEvents.RetrySlots"/>.</summary>
    public bool Retries { get; init; }

    /// <summary>
    /// The most independent payloads and known packets in a slot for which every sum is tried: from 1 to 20. A slot costs up to
    /// twice 2 to this power in tests of a mark.
    /// </summary>
    public int MaxDimension { get; init; } = 16;

    /// <summary>The kernel for the search and for row operations, or null for the best that this processor runs.</summary>
    public Kernel? Kernel { get; init; }

    /// <summary>Works at this width instead of the kernel's, so that tests reach sixteen lanes on any processor.</summary>
    internal LaneWidth? Lanes { get; init; }

    internal bool IsFrame => Span == 0;

    internal int Positions => IsFrame ? SlotCount : Span;

    internal int SlotsHeld => IsFrame ? SlotCount : Window == 0 ? UsualSpans * Span : Window;

    internal void Validate()
    {
        if (FindFault() is { } fault)
            throw new ArgumentException(fault);
    }

    private string? FindFault() =>
        (SlotCount == 0) == (Span == 0) ? "Anonymous slots need either the number of slots in a frame, or a span."
        : SlotCount < 0 || SlotCount > Limits.MaxWindow
            ? $"An anonymous frame has from 1 to {Limits.MaxWindow} slots, not {SlotCount}."
        : Span is < 0 or > Tag.MaxSpan ? $"A span has from 1 to {Tag.MaxSpan} slots, not {Span}."
        : IsFrame && (Window != 0 || FirstSlot != 0) ? "A frame has no window and no first slot: they go with a span."
        : SlotsHeld < Span ? $"The window of {Window} slots is shorter than the span of {Span}."
        : Window > Limits.MaxWindow ? $"A window has at most {Limits.MaxWindow} slots, not {Window}."
        : FirstSlot is < 0 or >= Anonymous.SlotClock.End ? $"The first slot is from 0 up to 2^62, not {FirstSlot}."
        : MaxDimension is < 1 or > MostDimensions ? $"The largest dimension is from 1 to {MostDimensions}, not {MaxDimension}."
        : null;
}
