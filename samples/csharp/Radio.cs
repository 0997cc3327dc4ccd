using System.Buffers.Binary;
using System.IO.Hashing;

namespace Receiver;

/// <summary>A stand-in for the physical layer: each slot gives the XOR of its packets, and 1% of those sums are wrong.</summary>
internal sealed class Radio
{
    public const int Users = 750, Slots = 1000, PacketBytes = DataBytes + sizeof(uint);
    private const int Copies = 3, DataBytes = 55;

    private readonly Random _random = new(Seed: 1);

    /// <summary>What each user sent in the current frame.</summary>
    public Dictionary<ulong, byte[]> Sent { get; } = [];

    public IEnumerable<(ulong[] Users, uint[] Coefficients, byte[] Payload)> ReceiveFrame()
    {
        Sent.Clear();
        HashSet<ulong>[] slots = [.. Enumerable.Range(0, Slots).Select(_ => new HashSet<ulong>())];
        while (Sent.Count < Users)
        {
            ulong user = (ulong)_random.NextInt64();
            Sent[user] = CreatePacket();
            for (int copies = 0; copies < Copies;)
                copies += slots[_random.Next(Slots)].Add(user) ? 1 : 0;
        }

        return slots.Select(users => (users.ToArray(), users.Select(_ => 1u).ToArray(), Superpose(users)));
    }

    private byte[] CreatePacket()
    {
        byte[] packet = new byte[PacketBytes];
        _random.NextBytes(packet);
        BinaryPrimitives.WriteUInt32LittleEndian(packet.AsSpan(DataBytes), Crc32.HashToUInt32(packet.AsSpan(0, DataBytes)));
        return packet;
    }

    private byte[] Superpose(HashSet<ulong> users)
    {
        byte[] sum = new byte[PacketBytes];
        foreach (ulong user in users)
        {
            for (int i = 0; i < PacketBytes; i++)
                sum[i] ^= Sent[user][i];
        }

        if (_random.Next(100) == 0)
            sum[_random.Next(PacketBytes)] ^= 0x10;
        return sum;
    }
}
