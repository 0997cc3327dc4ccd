using System.Buffers.Binary;
using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary>Fills packets with uniform symbols of a field.</summary>
internal static class RandomPackets
{
    public static void Fill(Span<byte> packet, GaloisField field, RandomStream random)
    {
        if (!field.FillsBytes)
        {
            foreach (ref byte symbol in packet)
                symbol = (byte)random.Below((ulong)field.Order);
            return;
        }

        for (; packet.Length >= sizeof(ulong); packet = packet[sizeof(ulong)..])
            BinaryPrimitives.WriteUInt64LittleEndian(packet, random.Next());
        ulong tail = random.Next();
        for (int i = 0; i < packet.Length; i++)
            packet[i] = (byte)(tail >> (8 * i));
    }
}
