using System.Buffers.Binary;

namespace Ncsa.Decode;

/// <summary>Ready-made packet checks. A decoder refuses packets that are too short for the one that it is given.</summary>
public static class PacketChecks
{
    private const int CrcBytes = sizeof(uint);

    /// <summary>Passes a packet that ends with zlib's CRC-32 of the bytes before, little-endian.</summary>
    /// <remarks>
    /// A CRC is affine, so the XOR of three packets passes too. It catches flipped bits, but not every misheard slot.
    /// </remarks>
    public static PacketCheck Crc32 { get; } = static (_, packet) => packet.Length > CrcBytes
        && System.IO.Hashing.Crc32.HashToUInt32(packet[..^CrcBytes])
            == BinaryPrimitives.ReadUInt32LittleEndian(packet[^CrcBytes..]);

    /// <summary>Passes a packet made by <see cref="Decode.Tag.Seal"/>, and no sum of such packets.</summary>
    public static PacketCheck Tag { get; } = static (_, packet) => Decode.Tag.IsValid(packet);

    /// <summary>Throws if <paramref name="check"/> is one of these, and would fail every packet of this length.</summary>
    internal static void Validate(PacketCheck? check, int packetBytes)
    {
        if (ReferenceEquals(check, Crc32) && packetBytes <= CrcBytes)
            throw TooShort("CRC-32", CrcBytes, packetBytes);
        if (ReferenceEquals(check, Tag) && packetBytes <= Decode.Tag.Bytes)
            throw TooShort("tag", Decode.Tag.Bytes, packetBytes);
    }

    private static ArgumentException TooShort(string name, int checkBytes, int packetBytes) =>
        new($"The {name} check needs packets of at least {checkBytes + 1} bytes, and these have {packetBytes}.");
}
