using System.Runtime.Intrinsics.X86;
using Ncsa.Kernels.Multipliers;
using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Engines;

/// <summary>
/// A short cut for the public multiply-add on packet-sized rows of GF(4) to GF(256), where calling the engine would cost as much
/// as the arithmetic. It is compiled into the caller, and so for one kernel only: the best that the processor has.
/// </summary>
internal readonly unsafe struct InlineMultiplyAdd
{
    private const uint LongestRow = 1024;

    private readonly FactorTable? _owner;
    private readonly byte* _table;

    // It is 0 for other fields and kernels, so one comparison tests both the engine and the factor.
    private readonly uint _order;

    public InlineMultiplyAdd(RowEngine engine, GaloisField field)
    {
        _owner = Avx512BW.IsSupported ? TableOf<Bits512>(engine)
            : Avx2.IsSupported ? TableOf<Bits256>(engine)
            : TableOf<Bits128>(engine);
        if (_owner is null)
            return;
        _table = _owner.Start;
        _order = (uint)field.Order;
    }

    /// <summary>Computes target += factor · source if the short cut applies. The rows must have been validated.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool TryRun(ref byte target, ref byte source, uint factor, nuint length) =>
        Avx512BW.IsSupported ? TryRun<Bits512>(ref target, ref source, factor, length)
        : Avx2.IsSupported ? TryRun<Bits256>(ref target, ref source, factor, length)
        : TryRun<Bits128>(ref target, ref source, factor, length);

    private static FactorTable? TableOf<TVector>(RowEngine engine)
        where TVector : unmanaged, IBlockVector<TVector> => Gfni.IsSupported
            ? (engine as VectorEngine<TVector, Affine8<TVector>>)?.Table
            : (engine as VectorEngine<TVector, Nibbles8<TVector, XorAddition>>)?.Table;

    [MethodImpl(AggressiveInlining)]
    private bool TryRun<TVector>(ref byte target, ref byte source, uint factor, nuint length)
        where TVector : unmanaged, IBlockVector<TVector>
    {
        nuint lastStart = length - (nuint)sizeof(TVector);
        if (factor >= _order || lastStart > LongestRow - (nuint)sizeof(TVector))
            return false;
        if (Gfni.IsSupported)
            Run<TVector, Affine8<TVector>>(ref target, ref source, factor, lastStart);
        else
            Run<TVector, Nibbles8<TVector, XorAddition>>(ref target, ref source, factor, lastStart);
        return true;
    }

    [MethodImpl(AggressiveInlining)]
    private void Run<TVector, TMultiplier>(ref byte target, ref byte source, uint factor, nuint lastStart)
        where TVector : unmanaged, IVector<TVector>
        where TMultiplier : unmanaged, IMultiplier<TMultiplier, TVector>
    {
        TMultiplier by = TMultiplier.For(_table, factor);
        GC.KeepAlive(_owner);

        // The last vector may overlap the one before it, so it is worked out before that is stored.
        TVector last = At<TVector, TMultiplier>(ref target, ref source, lastStart, by);
        nuint size = (nuint)sizeof(TVector), start = 0;
        for (; start + size < lastStart; start += 2 * size)
        {
            TVector first = At<TVector, TMultiplier>(ref target, ref source, start, by);
            TVector second = At<TVector, TMultiplier>(ref target, ref source, start + size, by);
            Unsafe.WriteUnaligned(ref Unsafe.Add(ref target, start), first);
            Unsafe.WriteUnaligned(ref Unsafe.Add(ref target, start + size), second);
        }

        if (start < lastStart)
            Unsafe.WriteUnaligned(ref Unsafe.Add(ref target, start), At<TVector, TMultiplier>(ref target, ref source, start, by));
        Unsafe.WriteUnaligned(ref Unsafe.Add(ref target, lastStart), last);
    }

    [MethodImpl(AggressiveInlining)]
    private static TVector At<TVector, TMultiplier>(ref byte target, ref byte source, nuint start, TMultiplier by)
        where TVector : unmanaged, IVector<TVector>
        where TMultiplier : unmanaged, IMultiplier<TMultiplier, TVector> =>
        by.MultiplyAdd(Unsafe.ReadUnaligned<TVector>(ref Unsafe.Add(ref source, start)), ref target, start);
}
