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

    public VectorEngine(GaloisField field)
    {
        Table = TMultiplier.Tabulate(field);
        _table = Table.Start;
    }

    public FactorTable Table { get; }

    [MethodImpl(AggressiveOptimization)]
    public override void Add(byte* target, byte* source, nuint length)
    {
        RowUpdate<TVector, TMultiplier, Adding>.Run(target, source, TMultiplier.For(_table, 1), length);
        GC.KeepAlive(this);
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Scale(byte* row, uint factor, nuint length)
    {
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
    public override void Combine(byte* target, byte** sources, uint* factors, int count, nuint length)
    {
        switch (Groups.VectorsInLast(length, TVector.Size))
        {
            case 0: Combine<PartOfAVector>(target, sources, factors, count, length); break;
            case 1: Combine<OneVector>(target, sources, factors, count, length); break;
            case 2: Combine<TwoVectors>(target, sources, factors, count, length); break;
            case 3: Combine<ThreeVectors>(target, sources, factors, count, length); break;
            case 4: Combine<FourVectors>(target, sources, factors, count, length); break;
            default: Combine<FiveVectors>(target, sources, factors, count, length); break;
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Run(in RowProgram program)
    {
        if (program.Count == 0 || program.Length == 0)
            return;

        switch (Groups.VectorsInLast(program.Length, TVector.Size))
        {
            case 0: Run<PartOfAVector>(program); break;
            case 1: Run<OneVector>(program); break;
            case 2: Run<TwoVectors>(program); break;
            case 3: Run<ThreeVectors>(program); break;
            case 4: Run<FourVectors>(program); break;
            default: Run<FiveVectors>(program); break;
        }
        GC.KeepAlive(this);
    }

    [MethodImpl(AggressiveInlining)]
    private void MultiplyAddInline(byte* target, byte* source, uint factor, nuint length)
    {
        if (typeof(TMultiplier) != typeof(Identity<TVector>) || factor != 0)
            RowUpdate<TVector, TMultiplier, MultiplyAdding>.Run(target, source, TMultiplier.For(_table, factor), length);
        GC.KeepAlive(this);
    }

    [MethodImpl(AggressiveInlining)]
    private static bool IsLong<TLast>(nuint length)
        where TLast : unmanaged => sizeof(TLast) > 1 && length > Groups.Largest * TVector.Size;

    [MethodImpl(AggressiveInlining)]
    private void Combine<TLast>(byte* target, byte** sources, uint* factors, int count, nuint length)
        where TLast : unmanaged
    {
        if (IsLong<TLast>(length))
            CombineLong<TLast>(target, sources, factors, count, length);
        else
            CombineShort<TLast>(target, sources, factors, count, length);
    }

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private void CombineShort<TGroup>(byte* target, byte** sources, uint* factors, int count, nuint length)
        where TGroup : unmanaged
    {
        new RowCombiner<TVector, TMultiplier, TGroup>(_table, length).Combine(target, sources, factors, count, false, null);
        GC.KeepAlive(this);
    }

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private void CombineLong<TLast>(byte* target, byte** sources, uint* factors, int count, nuint length)
        where TLast : unmanaged
    {
        new LongRowCombiner<TVector, TMultiplier, TLast>(_table, length).Combine(target, sources, factors, count, false, null);
        GC.KeepAlive(this);
    }

    [MethodImpl(AggressiveInlining)]
    private void Run<TLast>(in RowProgram program)
        where TLast : unmanaged
    {
        bool isSum = typeof(TMultiplier) == typeof(Identity<TVector>);

        // PartOfAVector has size 1 too.
        if (isSum && sizeof(TLast) == 1 && ShortSumLoop<TVector, TLast>.TryRun(program))
            return;
        if (isSum && LongSumCombiner<TVector>.Suits(program))
            ProgramLoop.Run(new LongSumCombiner<TVector>(program.Length), program);
        else if (IsLong<TLast>(program.Length))
            ProgramLoop.Run(new LongRowCombiner<TVector, TMultiplier, TLast>(_table, program.Length), program);
        else
            ProgramLoop.Run(new RowCombiner<TVector, TMultiplier, TLast>(_table, program.Length), program);
    }
}
