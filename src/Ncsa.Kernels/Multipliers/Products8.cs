using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Multipliers;

/// <summary>Any field of one-byte symbols without SIMD: a lookup for each byte.</summary>
internal readonly unsafe struct Products8<TAddition>(byte* products, Bits64 order) : IMultiplier<Products8<TAddition>, Bits64>
    where TAddition : IAddition
{
    private const int EntryBytes = 256;

    public static FactorTable Tabulate(GaloisField field) => FactorTable.ByFactor(field, EntryBytes, (factor, entry) =>
    {
        for (int stored = 0; stored < entry.Length; stored++)
            entry[stored] = (byte)FactorTable.MultiplyStored(field, factor, (uint)stored);
    });

    [MethodImpl(AggressiveInlining)]
    public static Products8<TAddition> For(byte* table, uint factor) =>
        new(table + (factor * EntryBytes), new(FactorTable.OrderInEveryByte(table)));

    [MethodImpl(AggressiveInlining)]
    public Bits64 Add(Bits64 left, Bits64 right) => TAddition.Add(left, right, order);

    [MethodImpl(AggressiveInlining)]
    public Bits64 Multiply(Bits64 value) =>
        new(MultiplyFour((uint)value.Word) | ((ulong)MultiplyFour((uint)(value.Word >> 32)) << 32));

    [MethodImpl(AggressiveInlining)]
    public Bits64 MultiplyAdd(Bits64 value, ref byte row, nuint start) =>
        Add(Multiply(value), Unsafe.ReadUnaligned<Bits64>(ref Unsafe.Add(ref row, start)));

    [MethodImpl(AggressiveInlining)]
    private uint MultiplyFour(uint bytes) => (uint)(products[(byte)bytes]
        | (products[(byte)(bytes >> 8)] << 8) | (products[(byte)(bytes >> 16)] << 16) | (products[bytes >> 24] << 24));
}
