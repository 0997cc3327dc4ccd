namespace Ncsa.Kernels.Tests;

/// <summary>Schoolbook arithmetic, one symbol at a time, that shares no code with the library.</summary>
internal sealed class ReferenceField(GaloisField field)
{
    private readonly long _order = field.Order;
    private readonly bool _isPrimeOrder = field.Polynomial == 0;

    /// <summary>The bits that a symbol takes in a row.</summary>
    private readonly int _storedBits = field.Order switch { 2 => 1, 4 => 2, 16 => 4, <= 256 => 8, 65536 => 16, _ => 32 };

    public uint Add(uint a, uint b) => _isPrimeOrder ? (uint)((a + b) % _order) : a ^ b;

    public uint Multiply(uint a, uint b)
    {
        if (_isPrimeOrder)
            return (uint)(a * b % _order);
        long product = 0;
        for (long shifted = a; b != 0; b >>= 1)
        {
            product ^= (b & 1) * shifted;
            shifted <<= 1;
            shifted ^= shifted >= _order ? field.Polynomial : 0;
        }
        return (uint)product;
    }

    /// <summary>Σ factors[i] · rows[i].</summary>
    public byte[] Combine(int length, byte[][] rows, uint[] factors)
    {
        byte[] sum = new byte[length];
        for (int bit = 0; bit < 8 * length; bit += _storedBits)
        {
            uint symbol = 0;
            for (int i = 0; i < rows.Length; i++)
                symbol = Add(symbol, Multiply(factors[i], SymbolAt(rows[i], bit)));
            for (int written = 0; written < _storedBits; written += 8)
                sum[(bit + written) / 8] |= (byte)(symbol >> written << (bit % 8));
        }
        return sum;
    }

    public uint RandomElement(Random random) => (uint)random.NextInt64(_order);

    /// <summary>A factor for an engine's Combine, which over GF(2) takes every factor to be 1.</summary>
    public uint RandomEngineFactor(Random random) => _order == 2 ? 1 : RandomElement(random);

    public byte[] RandomRow(Random random, int length)
    {
        byte[] row = new byte[length];
        for (int i = 0; i < length; i++)
            row[i] = (byte)random.Next(_storedBits == 8 ? (int)_order : 256);
        return row;
    }

    private uint SymbolAt(byte[] row, int bit)
    {
        ulong word = 0;
        for (int read = 0; read < _storedBits; read += 8)
            word |= (ulong)row[(bit + read) / 8] << read;
        return (uint)((word >> (bit % 8)) & ((1UL << _storedBits) - 1));
    }
}
