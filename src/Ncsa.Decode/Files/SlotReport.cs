namespace Ncsa.Decode.Files;

/// <summary>One slot of a frame file, in the form that <c>AddSlot</c> takes. It is valid until the next read.</summary>
public readonly ref struct SlotReport
{
    internal SlotReport(ReadOnlySpan<ulong> ids, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads)
    {
        Ids = ids;
        Coefficients = coefficients;
        Payloads = payloads;
    }

    /// <summary>The users who sent in the slot.</summary>
    public ReadOnlySpan<ulong> Ids { get; }

    /// <summary>One equation after another, each with one coefficient for each user.</summary>
    public ReadOnlySpan<uint> Coefficients { get; }

    /// <summary>The equations' payloads, one after another.</summary>
    public ReadOnlySpan<byte> Payloads { get; }
}
