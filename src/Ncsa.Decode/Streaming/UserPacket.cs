namespace Ncsa.Decode;

/// <summary>A recovered packet and who sent it.</summary>
public readonly ref struct UserPacket
{
    internal UserPacket(ulong user, ReadOnlySpan<byte> packet)
    {
        User = user;
        Packet = packet;
    }

    /// <summary>The id of the user.</summary>
    public ulong User { get; }

    /// <summary>The packet, in the decoder's memory. It keeps its value until the decoder is reset.</summary>
    public ReadOnlySpan<byte> Packet { get; }
}
