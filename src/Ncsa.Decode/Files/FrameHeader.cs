using Ncsa.Kernels;

namespace Ncsa.Decode.Files;

/// <summary>What the first line of a frame says.</summary>
/// <param name="Field">The field of the coefficients and payload symbols.</param>
/// <param name="PacketBytes">The length of every packet, with its tag if it has one.</param>
public readonly record struct FrameHeader(GaloisField Field, int PacketBytes)
{
    internal const string Format = "ncsa-frame";
    internal const int NewestVersion = 2;

    // It leaves room to add a window to any slot's number.
    internal const long MaxSlotNumber = 1L << 62;

    // A tag holds 16 bits of the slot of arrival.
    private const int LongestSpan = 1 << 16;

    /// <summary>1 by default. Numbered slots and retries need 2, and an anonymous frame has at least that.</summary>
    public int Version { get => IsAnonymous ? Math.Max(field, 2) : field; init; } = 1;

    /// <summary>How many users sent, if that is known.</summary>
    public int? UserCount { get; init; }

    /// <summary>Makes the frame anonymous, with this many slots.</summary>
    public int? SlotCount { get; init; }

    /// <summary>Makes the frame anonymous and endless, with a packet's copies within this many slots of its arrival.</summary>
    public int? Span { get; init; }

    /// <summary>Whether slots have payloads alone, and packets name their own slots by their tags.</summary>
    public bool IsAnonymous => SlotCount is not null || Span is not null;

    /// <summary>What is wrong with the header, as a clause. The reader and the writer both ask.</summary>
    internal string? FindFault() => this switch
    {
        { Version: < 1 or > NewestVersion } => $"frame file version {Version} does not exist",
        _ when PacketBytes % Field.SymbolBytes != 0 =>
            $"packetBytes {PacketBytes} is not a multiple of {Field.SymbolBytes}, as {Field} needs",
        { IsAnonymous: false } => null,
        { Field.Order: not 2 } => $"anonymous slots are over GF(2), not {Field}",
        _ when PacketBytes <= Tag.Bytes => $"packetBytes {PacketBytes} leaves no body after the tag of {Tag.Bytes} bytes",
        { SlotCount: not null, Span: not null } => "an anonymous header has \"slotCount\" or \"span\", not both",
        { Span: < 1 or > LongestSpan } => $"span {Span} is not from 1 to {LongestSpan}",
        _ when SlotCount < 1 || SlotCount > Limits.MaxSlots => $"slotCount {SlotCount} is not from 1 to {Limits.MaxSlots}",
        _ => null,
    };
}
