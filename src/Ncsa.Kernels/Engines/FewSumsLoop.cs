using System.Runtime.InteropServices;
using Ncsa.Kernels.Multipliers;
using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Engines;

/// <summary><see cref="RowEngine.Run"/> over GF(2) for a few steps on rows of at most a cache line, as streams have.</summary>
/// <remarks>
/// Steps have a random number of terms, so a loop over them ends in a mispredicted branch, which costs more than so short a row.
/// Here every step reads four rows, and a row of zeros stands in for those it lacks. Only one step in five has more. With no
/// branches in their way, the processor overlaps the loads of a few steps without prefetching.
/// </remarks>
internal static unsafe class FewSumsLoop<TVector, TGroup>
    where TVector : unmanaged, IVector<TVector>
    where TGroup : unmanaged
{
    private const int MostSteps = 6;

    [MethodImpl(AggressiveInlining)]
    public static bool Suits(in RowProgram program) =>
        program.Count <= MostSteps && program.Length <= Lookahead.LineBytes && !program.BypassCache;

    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static void Run(in RowProgram program)
    {
        Debug.Assert(program.Length >= TVector.Size && Suits(program), "Rows hold a vector, and the row of zeros is as long.");
        byte** target = program.Targets, sources = program.Sources, padding = Padding.Rows;
        int* end = program.Ends, lastEnd = end + program.Count - 1;
        nuint lastOffset = program.Length - TVector.Size;
        Identity<TVector> one = default;
        for (nint start = 0; end <= lastEnd; start = *end++)
        {
            nint count = *end - start, toSources = (nint)(sources + start) - (nint)padding;
            GroupSum<TVector, TGroup> sum = default;
            sum.Add(one, SourceOrZeros(padding, toSources, 0, count), lastOffset);
            sum.Add(one, SourceOrZeros(padding, toSources, 1, count), lastOffset);
            sum.Add(one, SourceOrZeros(padding, toSources, 2, count), lastOffset);
            sum.Add(one, SourceOrZeros(padding, toSources, 3, count), lastOffset);
            for (nint i = Padding.Count; i < count; i++)
                sum.Add(one, sources[start + i], lastOffset);
            sum.Store(*target++, lastOffset, bypassCache: false);
        }
    }

    // A mask picks the list to read from, because .NET 10.0.12 makes no conditional moves inside loops. Either gives the same
    // rows, which RowProgramTests checks with the list of sources against a guard page.
    [MethodImpl(AggressiveInlining)]
    private static byte* SourceOrZeros(byte** padding, nint toSources, nint index, nint count) =>
        ((byte**)((nint)padding + (toSources & ((index - count) >> 63))))[index];
}

file static unsafe class Padding
{
    public const int Count = 4;

    /// <summary><see cref="Count"/> pointers to a line of zeros, kept for the life of the process.</summary>
    public static readonly byte** Rows = Allocate();

    private static byte** Allocate()
    {
        byte* zeros = (byte*)NativeMemory.AlignedAlloc(2 * Lookahead.LineBytes, Lookahead.LineBytes);
        NativeMemory.Clear(zeros, Lookahead.LineBytes);
        new Span<nint>(zeros + Lookahead.LineBytes, Count).Fill((nint)zeros);
        return (byte**)(zeros + Lookahead.LineBytes);
    }
}
