using Ncsa.Kernels.Multipliers;
using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Engines;

/// <summary>The row operations at one vector width with one multiplier.</summary>
/// <remarks>
/// Entry points are fully optimised from their first call, since a receiver's first frame counts too. Each keeps the engine
/// alive to its end, because the collector cannot see that <see cref="_table"/> points into <see cref="_tableOwner"/>.
/// </remarks>
internal sealed unsafe class VectorEngine<TVector, TMultiplier> : RowEngine
    where TVector : unmanaged, IVector<TVector>
    where TMultiplier : unmanaged, IMultiplier<TMultiplier, TVector>
{
    private readonly FactorTable _tableOwner;
    private readonly byte* _table;

    public VectorEngine(GaloisField field)
    {
        _tableOwner = TMultiplier.Tabulate(field);
        _table = _tableOwner.Start;
    }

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
    public override void MultiplyAdd(byte* target, byte* source, uint factor, nuint length)
    {
        if (typeof(TMultiplier) != typeof(Identity<TVector>) || factor != 0)
            RowUpdate<TVector, TMultiplier, MultiplyAdding>.Run(target, source, TMultiplier.For(_table, factor), length);
        GC.KeepAlive(this);
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Combine(byte* target, byte** sources, uint* factors, int count, nuint length)
    {
        switch (IGroup.VectorsInLast(length, TVector.Size))
        {
            case 0: Combine<PartOfAVector>(target, sources, factors, count, length); break;
            case 1: Combine<OneVector>(target, sources, factors, count, length); break;
            case 2: Combine<TwoVectors>(target, sources, factors, count, length); break;
            case 3: Combine<ThreeVectors>(target, sources, factors, count, length); break;
            case 4: Combine<FourVectors>(target, sources, factors, count, length); break;
            default: Combine<FiveVectors>(target, sources, factors, count, length); break;
        }
    }

    public override void Run(in RowProgram program)
    {
        switch (IGroup.VectorsInLast(program.Length, TVector.Size))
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

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private void Combine<TLast>(byte* target, byte** sources, uint* factors, int count, nuint length)
        where TLast : struct, IGroup
    {
        new RowCombiner<TVector, TMultiplier, TLast>(_table, length).Combine(target, sources, factors, count, bypassCache: false);
        GC.KeepAlive(this);
    }

    private void Run<TLast>(in RowProgram program)
        where TLast : struct, IGroup =>
        ProgramLoop.Run(new RowCombiner<TVector, TMultiplier, TLast>(_table, program.Length), program);
}
