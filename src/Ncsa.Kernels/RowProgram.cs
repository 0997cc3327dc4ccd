namespace Ncsa.Kernels;

/// <summary>
/// A list of linear combinations of rows. Step i sets Targets[i] to the sum of Factors[j] · Sources[j] for j from Ends[i - 1]
/// (0 for the first step) up to Ends[i]. Steps run in order and may read earlier targets, but never their own.
/// </summary>
internal unsafe struct RowProgram
{
    public byte** Targets;
    public int* Ends;
    public byte** Sources;

    /// <summary>Not read over GF(2), where every factor is 1.</summary>
    public uint* Factors;

    /// <summary>The number of steps.</summary>
    public int Count;

    /// <summary>The bytes in each row.</summary>
    public nuint Length;

    /// <summary>Asks for non-temporal stores, which pay when the targets are far larger than the cache.</summary>
    public bool BypassCache;

    [Conditional("DEBUG")]
    public readonly void AssertWellFormed()
    {
        Debug.Assert(Count >= 0, "The number of steps is not negative.");
        for (int step = 0, start = 0; step < Count; start = Ends[step++])
        {
            Debug.Assert(Ends[step] >= start, "Ends never decrease.");
            for (int term = start; term < Ends[step]; term++)
                Debug.Assert(RowEngine.AreApart(Targets[step], Sources[term], Length), "A step does not read its own target.");
        }
    }
}
