namespace Ncsa.Decode;

/// <summary>A slot was refused. The frame or streaming decoder that refused it is unchanged and still usable.</summary>
public sealed class InvalidSlotException : ArgumentException
{
    internal InvalidSlotException(int slot, string reason, bool exceedsLimit = false)
        : base($"Slot {slot}: {reason}.")
    {
        Slot = slot;
        Reason = reason;
        ExceedsLimit = exceedsLimit;
    }

    /// <summary>The index that the slot would have had in its frame.</summary>
    public int Slot { get; }

    /// <summary>What is wrong with the slot, as a clause such as "user 7 appears twice".</summary>
    public string Reason { get; }

    /// <summary>Whether the slot passes a capacity or one of the <see cref="Limits"/>, rather than being malformed.</summary>
    public bool ExceedsLimit { get; }
}
