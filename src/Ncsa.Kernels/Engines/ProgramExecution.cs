using Ncsa.Kernels.Multipliers;
using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Engines;

/// <summary>Chooses the loop that runs a program. All but the tests of its size are settled when this is compiled.</summary>
internal readonly unsafe ref struct ProgramExecution<TVector, TMultiplier>(byte* table, ref readonly RowProgram program)
    : IGroupedOperation
    where TVector : unmanaged, IVector<TVector>
    where TMultiplier : unmanaged, IMultiplier<TMultiplier, TVector>
{
    private readonly ref readonly RowProgram _program = ref program;

    [MethodImpl(AggressiveInlining)]
    public void Run<TLast>()
        where TLast : unmanaged
    {
        if (typeof(TMultiplier) == typeof(Identity<TVector>) && TryBinaryLoops<TLast>())
            return;
        if (Groups<TVector, TMultiplier>.IsLong<TLast>(_program.Length))
            ProgramLoop<TVector, LongRowCombiner<TVector, TMultiplier, TLast, ProgramRows>>.Run(table, _program);
        else
            ProgramLoop<TVector, RowCombiner<TVector, TMultiplier, TLast, ProgramRows>>.Run(table, _program);
    }

    [MethodImpl(AggressiveInlining)]
    private bool TryBinaryLoops<TLast>()
        where TLast : unmanaged
    {
        if (sizeof(TLast) <= 4 && typeof(TLast) != typeof(PartOfAVector) && FewSumsLoop<TVector, TLast>.Suits(_program))
        {
            FewSumsLoop<TVector, TLast>.Run(_program);
            return true;
        }
        if (typeof(TVector) == typeof(Bits512) && LongSumCombiner<TVector>.Suits(_program))
        {
            ProgramLoop<TVector, LongSumCombiner<TVector>>.Run(table, _program);
            return true;
        }

        // PartOfAVector has size 1 too.
        return sizeof(TLast) == 1 && ShortSumLoop<TVector, TLast>.TryRun(_program);
    }
}
