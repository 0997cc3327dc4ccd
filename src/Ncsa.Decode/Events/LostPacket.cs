namespace Ncsa.Decode;

/// <summary>A packet that was not delivered: lost, still open, or rejected by the check.</summary>
public readonly struct LostPacket
{
    internal LostPacket(ulong user, long slot) => (User, Slot) = (user, slot);

    /// <summary>The id of the user.</summary>
    public ulong User { get; }

    /// <summary>
    /// The last slot that listed it, if a window closed it. Otherwise the newest slot at the time of the event.
    /// </summary>
    public long Slot { get; }
}
