using System.Numerics;

namespace Ncsa.Kernels.Multipliers;

/// <summary>A multiplier's constants, at a fixed address on a cache line. They last as long as this object is reachable.</summary>
internal sealed unsafe class FactorTable
{
    private const int Alignment = 64;
    private readonly byte[] _memory;

    public FactorTable(int length)
    {
        // One word before the start is kept for the field's order.
        _memory = GC.AllocateArray<byte>(sizeof(ulong) + Alignment + length, pinned: true);
        Start = (byte*)(((nint)Unsafe.AsPointer(ref _memory[sizeof(ulong)]) + Alignment - 1) & -Alignment);
    }

    public delegate void EntryWriter(uint factor, Span<byte> entry);

    public byte* Start { get; }

    /// <summary>An entry for each factor of a field of at most 256 elements.</summary>
    public static FactorTable ByFactor(GaloisField field, int entryBytes, EntryWriter write)
    {
        var table = new FactorTable((int)field.Order * entryBytes);
        new Span<byte>(table.Start - sizeof(ulong), sizeof(ulong)).Fill((byte)field.Order);
        for (uint factor = 0; factor < field.Order; factor++)
            write(factor, new Span<byte>(table.Start + (factor * entryBytes), entryBytes));
        return table;
    }

    /// <summary>The modulus for <see cref="ModularAddition"/>, from a table made by <see cref="ByFactor"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public static ulong OrderInEveryByte(byte* table) => ((ulong*)table)[-1];

    /// <summary>
    /// For GF(2^m), where an entry is linear in its factor: an entry for each value of each digit of the factor, lowest digit
    /// first. The XOR of the entries of a factor's digits is the factor's entry.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public static FactorTable ByDigit(GaloisField field, int digitBits, int entryBytes, EntryWriter write)
    {
        int digits = field.SymbolBits / digitBits, digitBytes = entryBytes << digitBits;
        var table = new FactorTable(digits * digitBytes);
        for (int digit = 0; digit < digits; digit++)
        {
            byte* entries = table.Start + (digit * digitBytes);
            for (int value = 1; value < 1 << digitBits; value++)
            {
                var entry = new Span<byte>(entries + (value * entryBytes), entryBytes);
                if (BitOperations.IsPow2(value))
                {
                    write((uint)value << (digit * digitBits), entry);
                    continue;
                }
                byte* lowestBit = entries + ((value & -value) * entryBytes), otherBits = entries + ((value & (value - 1)) * entryBytes);
                for (int i = 0; i < entryBytes; i++)
                    entry[i] = (byte)(lowestBit[i] ^ otherBits[i]);
            }
        }
        return table;
    }

    /// <summary>Multiplies a byte or word as a row stores it, which in GF(4) and GF(16) is several symbols.</summary>
    public static uint MultiplyStored(GaloisField field, uint factor, uint stored)
    {
        if (!field.FillsBytes)
            return field.MultiplyUnchecked(factor, stored % (uint)field.Order);
        uint product = 0;
        for (int shift = 0; shift < 8; shift += field.SymbolBits)
            product |= field.MultiplyUnchecked(factor, (stored >> shift) & (uint)(field.Order - 1)) << shift;
        return product;
    }

    /// <summary>Writes the 16 values that one nibble of a stored word adds to one byte of its product.</summary>
    public static void WriteNibbleProducts(GaloisField field, uint factor, int fromNibble, int toByte, Span<byte> products)
    {
        for (int nibble = 0; nibble < 16; nibble++)
            products[nibble] = (byte)(MultiplyStored(field, factor, (uint)nibble << (4 * fromNibble)) >> (8 * toByte));
    }

    /// <summary>Writes the bit matrix from one byte of a stored word to one byte of its product, last row first as GFNI reads it.</summary>
    public static void WriteMatrix(GaloisField field, uint factor, int fromByte, int toByte, Span<byte> matrix)
    {
        for (int column = 0; column < 8; column++)
        {
            uint image = MultiplyStored(field, factor, 1u << ((8 * fromByte) + column)) >> (8 * toByte);
            for (int row = 0; row < 8; row++)
                matrix[7 - row] |= (byte)(((image >> row) & 1) << column);
        }
    }
}
