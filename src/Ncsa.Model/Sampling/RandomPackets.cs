using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary>The packets that a seed names: uniform symbols of a field, from a random stream for each frame and user.</summary>
internal readonly struct RandomPackets(GaloisField field, ulong seed)
{
    // 0 where symbols fill their bytes, so that any bytes are a packet.
    private readonly uint _symbolsOfByte = field.Order is 2 or 4 or 16 or >= 256 ? 0 : (uint)field.Order;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Get(long frame, long user, Span<byte> packet)
    {
        var random = new RandomStream(seed, frame, user);
        if (_symbolsOfByte != 0)
        {
            foreach (ref byte symbol in packet)
                symbol = (byte)random.Below(_symbolsOfByte);
            return;
        }

        foreach (ref ulong word in MemoryMarshal.Cast<byte, ulong>(packet))
            word = BitConverter.IsLittleEndian ? random.Next() : BinaryPrimitives.ReverseEndianness(random.Next());
        ulong tail = random.Next();
        for (int i = packet.Length & -sizeof(ulong); i < packet.Length; i++, tail >>= 8)
            packet[i] = (byte)tail;
    }
}
