namespace Ncsa.Kernels.Multipliers;

/// <summary>A multiplier's constants, at a fixed address on a cache line. They last while this is reachable.</summary>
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
    /// For GF(2^m), where an entry is linear in its factor: an entry for each value of each base-256 digit of the factor.
    /// The XOR of the entries of a factor's digits is the factor's entry.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public static FactorTable ByDigit(GaloisField field, int entryBytes, EntryWriter write)
    {
        uint values = (uint)Math.Min(field.Order, 256);
        var table = new FactorTable(field.SymbolBytes * (int)values * entryBytes);
        for (int digit = 0; digit < field.SymbolBytes; digit++)
        {
            for (uint value = 1; value < values; value++)
            {
                uint factor = value << (8 * digit), otherBits = factor & (factor - 1);
                ulong* entry = (ulong*)DigitEntry(table.Start, factor, digit, entryBytes);
                if (otherBits == 0)
                {
                    write(factor, new Span<byte>(entry, entryBytes));
                    continue;
                }
                ulong* ofLowestBit = (ulong*)DigitEntry(table.Start, factor ^ otherBits, digit, entryBytes);
                ulong* ofOtherBits = (ulong*)DigitEntry(table.Start, otherBits, digit, entryBytes);
                for (int i = 0; i < entryBytes / sizeof(ulong); i++)
                    entry[i] = ofLowestBit[i] ^ ofOtherBits[i];
            }
        }
        return table;
    }

    /// <summary>The entry of one digit of a factor, in a table made by <see cref="ByDigit"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public static byte* DigitEntry(byte* table, uint factor, int digit, int entryBytes) =>
        table + (((256 * (nint)digit) + (byte)(factor >> (8 * digit))) * entryBytes);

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

    /// <summary>Writes GFNI's bit matrix, last row first, from one byte of a stored word to one byte of its product.</summary>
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
