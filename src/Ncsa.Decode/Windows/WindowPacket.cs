namespace Ncsa.Decode;

/// <summary>A packet that a <see cref="WindowDecoder"/> recovered.</summary>
public readonly ref struct WindowPacket
{
    internal WindowPacket(ulong user, long slot, ReadOnlySpan<byte> packet)
    {
        (User, Slot) = (user, slot);
        Packet = packet;
    }

    /// <summary>The id of the user.</summary>
    public ulong User { get; }

    /// <summary>The slot that unlocked it.</summary>
    public long Slot { get; }

    /// <summary>The packet, in the decoder's memory. It keeps its value until the decoder's next call.</summary>
    public ReadOnlySpan<byte> Packet { get; }
}
