using Ncsa.Kernels.Multipliers;
using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Engines;

/// <summary>The row operations at one vector width with one multiplier.</summary>
/// <remarks>
/// Entry points are fully optimised from their first call, since a receiver's first frame counts too. Each keeps the engine
/// alive to its end, because the collector cannot see that <see cref="_table"/> points into <see cref="Table"/>.
/// </remarks>
internal sealed unsafe class VectorEngine<TVector, TMultiplier> : RowEngine
    where TVector : unmanaged, IVector<TVector>
    where TMultiplier : unmanaged, IMultiplier<TMultiplier, TVector>
{
    private readonly byte* _table;
    private readonly GaloisField _field;

    public VectorEngine(GaloisField field)
    {
        Table = TMultiplier.Tabulate(field);
        _table = Table.Start;
        _field = field;
    }

    public FactorTable Table { get; }

    [MethodImpl(AggressiveOptimization)]
    public override void Add(byte* target, byte* source, nuint length)
    {
        AssertInField(null, 0, length);
        RowUpdate<TVector, TMultiplier, Adding>.Run(target, source, TMultiplier.For(_table, 1), length);
        GC.KeepAlive(this);
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Scale(byte* row, uint factor, nuint length)
    {
        AssertInField(&factor, 1, length);
        if (typeof(TMultiplier) != typeof(Identity<TVector>))
            RowUpdate<TVector, TMultiplier, Scaling>.Run(row, row, TMultiplier.For(_table, factor), length);
        else if (factor == 0)
            Combine(row, null, null, 0, length);
        GC.KeepAlive(this);
    }

    [MethodImpl(AggressiveOptimization)]
    public override void MultiplyAdd(byte* target, byte* source, uint factor, nuint length) =>
        MultiplyAddInline(target, source, factor, length);

    [MethodImpl(AggressiveOptimization)]
    public override void MultiplyAdd(ref byte target, ref byte source, uint factor, nuint length)
    {
        fixed (byte* to = &target, from = &source)
            MultiplyAddInline(to, from, factor, length);
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Combine(byte* target, byte** sources, uint* factors, int count, nuint length) =>
        Groups<TVector, TMultiplier>.Run(new Combination<ListedRows>(this, target, new(sources), factors, count, length), length);

    [MethodImpl(AggressiveOptimization)]
    public override void CombineConsecutive(byte* target, byte* sources, uint* factors, int count, nuint length)
    {
        // For the shortest common rows, the jumps to their own method would cost as much as a source does.
        var rows = new ConsecutiveRows(sources);
        var combination = new Combination<ConsecutiveRows>(this, target, rows, factors, count, length);
        if (length - TVector.Size - 1 < TVector.Size)
            CombineInline<TwoVectors, ConsecutiveRows>(target, rows, factors, count, length);
        else if (length - TVector.Size - 1 < 2 * TVector.Size)
            CombineInline<ThreeVectors, ConsecutiveRows>(target, rows, factors, count, length);
        else
            Groups<TVector, TMultiplier>.Run(combination, length);
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Run(in RowProgram program)
    {
        if (program.Count == 0 || program.Length == 0)
            return;

        program.AssertWellFormed();
        AssertInField(program.Factors, program.Ends[program.Count - 1], program.Length);
        Groups<TVector, TMultiplier>.Run(new ProgramExecution<TVector, TMultiplier>(_table, in program), program.Length);
        GC.KeepAlive(this);
    }

    [MethodImpl(AggressiveInlining)]
    private void MultiplyAddInline(byte* target, byte* source, uint factor, nuint length)
    {
        AssertInField(&factor, 1, length);
        if (typeof(TMultiplier) != typeof(Identity<TVector>) || factor != 0)
            RowUpdate<TVector, TMultiplier, MultiplyAdding>.Run(target, source, TMultiplier.For(_table, factor), length);
        GC.KeepAlive(this);
    }

    // Factors index the table, and a vector that is moved back to a row's end must still start on a symbol.
    [Conditional("DEBUG")]
    private void AssertInField(uint* factors, int count, nuint length)
    {
        Debug.Assert(length % (nuint)_field.SymbolBytes == 0, "A row holds whole symbols.");
        for (int i = 0; i < count && _field.Order > 2; i++)
            Debug.Assert(factors[i] < _field.Order, "A factor is an element of the field.");
    }

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private void CombineShort<TGroup, TRows>(byte* target, TRows sources, uint* factors, int count, nuint length)
        where TGroup : unmanaged
        where TRows : struct, ISourceRows => CombineInline<TGroup, TRows>(target, sources, factors, count, length);

    [MethodImpl(AggressiveInlining)]
    private void CombineInline<TGroup, TRows>(byte* target, TRows sources, uint* factors, int count, nuint length)
        where TGroup : unmanaged
        where TRows : struct, ISourceRows
    {
        AssertInField(factors, count, length);
        RowCombiner<TVector, TMultiplier, TGroup, TRows>.Combine(_table, target, sources, factors, count, length, false);
        GC.KeepAlive(this);
    }

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private void CombineLong<TLast, TRows>(byte* target, TRows sources, uint* factors, int count, nuint length)
        where TLast : unmanaged
        where TRows : struct, ISourceRows
    {
        AssertInField(factors, count, length);
        LongRowCombiner<TVector, TMultiplier, TLast, TRows>.Combine(_table, target, sources, factors, count, length, false);
        GC.KeepAlive(this);
    }

    private readonly struct Combination<TRows>(
        VectorEngine<TVector, TMultiplier> engine, byte* target, TRows sources, uint* factors, int count, nuint length)
        : IGroupedOperation
        where TRows : struct, ISourceRows
    {
        [MethodImpl(AggressiveInlining)]
        public void Run<TLast>()
            where TLast : unmanaged
        {
            if (Groups<TVector, TMultiplier>.IsLong<TLast>(length))
                engine.CombineLong<TLast, TRows>(target, sources, factors, count, length);
            else
                engine.CombineShort<TLast, TRows>(target, sources, factors, count, length);
        }
    }
}
