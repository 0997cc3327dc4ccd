namespace Ncsa.Decode;

/// <summary>A slot was refused. The frame or decoder that refused it is unchanged and still usable.</summary>
public sealed class InvalidSlotException : ArgumentException
{
    internal InvalidSlotException(long slot, string reason, bool exceedsLimit = false)
        : base($"Slot {slot}: {reason}.")
    {
        LongSlot = slot;
        Reason = reason;
        ExceedsLimit = exceedsLimit;
    }

    /// <summary>The index that the slot would have had in its frame, or <see cref="int.MaxValue"/> if that is larger.</summary>
    public int Slot => int.CreateSaturating(LongSlot);

    /// <summary>The same in 64 bits, which the slots of a window may need.</summary>
    public long LongSlot { get; }

    /// <summary>What is wrong with the slot, as a clause such as "user 7 appears twice".</summary>
    public string Reason { get; }

    /// <summary>Whether the slot passes a capacity or one of the <see cref="Limits"/>, rather than being malformed.</summary>
    public bool ExceedsLimit { get; }
}
