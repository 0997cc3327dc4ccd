using Ncsa.Kernels;

namespace Ncsa.Decode;

/// <summary>Room for a short run of a plan's steps as a <see cref="RowProgram"/>, small enough to stay in cache.</summary>
internal sealed unsafe class ProgramBuffer : IDisposable
{
    public const int MaxSteps = 256;

    /// <summary>The most terms that the steps of narrow slots take. No step of a wide slot starts beyond it.</summary>
    public const int NarrowTerms = MaxSteps * (Segment.Width + 2);

    private readonly NativeBuffer<nint> _targets = new();
    private readonly NativeBuffer<int> _ends = new();
    private readonly NativeBuffer<nint> _sources = new();
    private readonly NativeBuffer<uint> _factors = new();

    public ProgramBuffer()
    {
        int terms = (2 * NarrowTerms) + Limits.MaxSlotUsers + Limits.MaxSlotEquations;
        Program.Targets = (byte**)_targets.Reserve(MaxSteps);
        Program.Ends = _ends.Reserve(MaxSteps);
        Program.Sources = (byte**)_sources.Reserve(terms);
        Program.Factors = _factors.Reserve(terms);
    }

    public RowProgram Program;

    public int TermCount => Program.Ends[Program.Count - 1];

    public void Dispose()
    {
        _targets.Dispose();
        _ends.Dispose();
        _sources.Dispose();
        _factors.Dispose();
    }
}
