namespace Ncsa.Decode;

/// <summary>Decides whether a packet just recovered is right, for example by its CRC. It must not call the decoder.</summary>
/// <param name="user">The id of the user.</param>
/// <param name="packet">The packet, valid for the length of the call.</param>
/// <returns>True to deliver the packet and use it for others.</returns>
public delegate bool PacketCheck(ulong user, ReadOnlySpan<byte> packet);
