using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Multipliers;

/// <summary>Any field of one-byte symbols. A byte is the sum of its nibbles, so its product is the sum of two lookups.</summary>
internal readonly unsafe struct Nibbles8<TVector, TAddition> : IMultiplier<Nibbles8<TVector, TAddition>, TVector>
    where TVector : unmanaged, IBlockVector<TVector>
    where TAddition : IAddition
{
    private const int EntryBytes = 32;

    private readonly TVector _low, _high, _nibble, _order;

    [MethodImpl(AggressiveInlining)]
    private Nibbles8(byte* table, uint factor)
    {
        byte* entry = table + (factor * EntryBytes);
        _low = TVector.RepeatBlock(entry);
        _high = TVector.RepeatBlock(entry + 16);
        _nibble = TVector.Repeat(0x0F0F_0F0F_0F0F_0F0F);
        if (typeof(TAddition) == typeof(ModularAddition))
            _order = TVector.Repeat(FactorTable.OrderInEveryByte(table));
    }

    public static FactorTable Tabulate(GaloisField field) => FactorTable.ByFactor(field, EntryBytes, (factor, entry) =>
    {
        FactorTable.WriteNibbleProducts(field, factor, fromNibble: 0, toByte: 0, entry);
        FactorTable.WriteNibbleProducts(field, factor, fromNibble: 1, toByte: 0, entry[16..]);
    });

    [MethodImpl(AggressiveInlining)]
    public static Nibbles8<TVector, TAddition> For(byte* table, uint factor) => new(table, factor);

    [MethodImpl(AggressiveInlining)]
    public TVector Add(TVector left, TVector right) => TAddition.Add(left, right, _order);

    [MethodImpl(AggressiveInlining)]
    public TVector Multiply(TVector value) =>
        Add(TVector.Lookup(_low, value & _nibble), TVector.Lookup(_high, (value >>> 4) & _nibble));

    [MethodImpl(AggressiveInlining)]
    public TVector MultiplyAdd(TVector value, ref byte row, nuint start)
    {
        if (typeof(TAddition) == typeof(ModularAddition))
            return Add(Multiply(value), Unsafe.ReadUnaligned<TVector>(ref Unsafe.Add(ref row, start)));

        // The low half is ready first, since it needs no shift.
        TVector sum = TVector.XorLoad(TVector.Lookup(_low, value & _nibble), ref row, start);
        return sum ^ TVector.Lookup(_high, (value >>> 4) & _nibble);
    }
}
