using Ncsa.Kernels.Vectors;

namespace Ncsa.Kernels.Engines;

/// <summary><see cref="RowEngine.Run"/> over GF(2) for rows of at most one vector, as a single loop over all terms.</summary>
/// <remarks>
/// Steps have a random number of terms, so a loop for each ends in a mispredicted branch, which costs more than so short a row.
/// Here every partial sum is stored, and a mask clears the sum and moves to the next target after a step's last term.
/// </remarks>
internal static unsafe class ShortSumLoop<TVector, TGroup>
    where TVector : unmanaged, IVector<TVector>
    where TGroup : unmanaged
{
    private const int MostTerms = 4096;

    /// <summary>Returns false, having done nothing, if there are too many terms or a step has none.</summary>
    [MethodImpl(NoInlining | AggressiveOptimization), SkipLocalsInit]
    public static bool TryRun(in RowProgram program)
    {
        Debug.Assert(program.Count > 0 && program.Length <= TVector.Size, "There is a last step, and a row fits a vector.");
        int* ends = program.Ends;
        nint steps = program.Count, terms = ends[steps - 1];
        if (terms > MostTerms)
            return false;

        sbyte* goesOn = stackalloc sbyte[MostTerms];
        new Span<sbyte>(goesOn, (int)terms).Fill(-1);
        for (nint step = 0, start = 0; step < steps; start = ends[step++])
        {
            if (ends[step] == start)
                return false;
            goesOn[ends[step] - 1] = 0;
        }

        byte** target = program.Targets, sources = program.Sources;
        nuint length = program.Length;
        nint ahead = Math.Min(Lookahead.MostSourcesAhead, terms);
        for (nint i = 0; i < ahead; i++)
            Prefetch.Line(sources[i]);

        TVector sum = default;
        for (nint i = 0; i < terms; i++)
        {
            if (i + ahead < terms)
                Prefetch.Line(sources[i + ahead]);
            if (typeof(TGroup) == typeof(PartOfAVector))
                (sum ^= TVector.LoadPart(sources[i], length)).StorePart(*target, length);
            else
                (sum ^= TVector.Load(sources[i])).Store(*target);

            long mask = goesOn[i];
            sum &= TVector.Repeat((ulong)mask);
            target += mask + 1;
        }

        return true;
    }
}
