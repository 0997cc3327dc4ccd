using System.Numerics;

namespace Ncsa.Decode.Reference;

/// <summary>
/// Field arithmetic from the definitions, with no tables, so that the reference shares no mistake with the kernels.
/// </summary>
internal sealed class ReferenceField(long order, long polynomial)
{
    private readonly bool _isPrime = order % 2 == 1;

    // Symbols whose width divides a byte, or is whole bytes, are packed. The rest take a byte each.
    private readonly int _symbolBits = order is 2 or 4 or 16 or > 256 ? BitOperations.Log2((ulong)order) : 8;

    public uint Subtract(uint a, uint b) => _isPrime ? (uint)((a + order - b) % order) : a ^ b;

    public uint Multiply(uint a, uint b)
    {
        if (_isPrime)
            return (uint)((long)a * b % order);

        long product = 0;
        for (long shifted = a; b != 0; b >>= 1)
        {
            if ((b & 1) != 0)
                product ^= shifted;
            shifted <<= 1;
            if (shifted >= order)
                shifted ^= polynomial;
        }

        return (uint)product;
    }

    /// <summary>a^(q − 2), since a^(q − 1) = 1.</summary>
    public uint Inverse(uint a)
    {
        uint power = 1;
        for (long exponent = order - 2; exponent != 0; exponent >>= 1)
        {
            if ((exponent & 1) != 0)
                power = Multiply(power, a);
            a = Multiply(a, a);
        }

        return power;
    }

    /// <summary>target −= factor × source, for packets.</summary>
    public void SubtractMultiple(Span<byte> target, ReadOnlySpan<byte> source, uint factor)
    {
        if (factor == 1 && !_isPrime)
        {
            for (int i = 0; i < target.Length; i++)
                target[i] ^= source[i];
            return;
        }

        for (int bit = 0; bit < target.Length * 8; bit += _symbolBits)
            Write(target, bit, Subtract(Read(target, bit), Multiply(factor, Read(source, bit))));
    }

    public void Scale(Span<byte> packet, uint factor)
    {
        for (int bit = 0; bit < packet.Length * 8; bit += _symbolBits)
            Write(packet, bit, Multiply(factor, Read(packet, bit)));
    }

    private uint Read(ReadOnlySpan<byte> packet, int bit)
    {
        if (_symbolBits < 8)
            return (uint)((packet[bit / 8] >> (bit % 8)) & (order - 1));

        uint symbol = 0;
        for (int i = 0; i < _symbolBits / 8; i++)
            symbol |= (uint)packet[(bit / 8) + i] << (8 * i);
        return symbol;
    }

    private void Write(Span<byte> packet, int bit, uint symbol)
    {
        if (_symbolBits < 8)
            packet[bit / 8] ^= (byte)((Read(packet, bit) ^ symbol) << (bit % 8));
        for (int i = 0; i < _symbolBits / 8; i++)
            packet[(bit / 8) + i] = (byte)(symbol >> (8 * i));
    }
}
