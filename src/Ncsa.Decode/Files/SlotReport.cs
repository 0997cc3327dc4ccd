namespace Ncsa.Decode.Files;

/// <summary>One slot or retry of a frame file, in the form that a decoder takes. It is valid until the next read.</summary>
public readonly ref struct SlotReport
{
    /// <summary>The slot's number in its frame. Any between it and the slot before are empty.</summary>
    public long Slot { get; internal init; }

    /// <summary>Whether these are more equations for the earlier <see cref="Slot"/>, whose users are not repeated.</summary>
    public bool IsRetry { get; internal init; }

    /// <summary>The users who sent in the slot. An anonymous slot has neither these nor coefficients.</summary>
    public ReadOnlySpan<ulong> Ids { get; internal init; }

    /// <summary>One equation after another, each with one coefficient for each user.</summary>
    public ReadOnlySpan<uint> Coefficients { get; internal init; }

    /// <summary>The equations' payloads, one after another.</summary>
    public ReadOnlySpan<byte> Payloads { get; internal init; }

    /// <summary>The number of equations.</summary>
    public int EquationCount { get; internal init; }
}
