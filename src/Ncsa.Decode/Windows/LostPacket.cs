namespace Ncsa.Decode;

/// <summary>A packet that closed without having been recovered.</summary>
public readonly struct LostPacket
{
    internal LostPacket(ulong user, long slot) => (User, Slot) = (user, slot);

    /// <summary>The id of the user.</summary>
    public ulong User { get; }

    /// <summary>The last slot that listed it, whose retirement closed it.</summary>
    public long Slot { get; }
}
