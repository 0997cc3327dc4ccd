using Ncsa.Kernels.Engines;

namespace Ncsa.Kernels;

/// <summary>
/// The row operations of one field on one kernel. Nothing is checked: factors and symbols must lie in the field, and lengths be
/// multiples of its symbol size. Two rows are the same or do not overlap. Engines are immutable, and no call allocates.
/// </summary>
internal abstract unsafe class RowEngine
{
    // Two threads may both build an engine; either will do.
    public static RowEngine For(GaloisField field, Kernel kernel) =>
        field.Engines[kernel.Index] ??= EngineFactory.Create(field, kernel);

    public static bool AreApart(byte* first, byte* second, nuint length) => (nuint)Math.Abs(first - second) >= length;

    /// <summary>target += source.</summary>
    public abstract void Add(byte* target, byte* source, nuint length);

    /// <summary>row *= factor.</summary>
    public abstract void Scale(byte* row, uint factor, nuint length);

    /// <summary>target += factor · source.</summary>
    public abstract void MultiplyAdd(byte* target, byte* source, uint factor, nuint length);

    /// <summary>The same for movable memory. Pinning in the caller would slow down its paths that do not come here.</summary>
    public abstract void MultiplyAdd(ref byte target, ref byte source, uint factor, nuint length);

    /// <summary>
    /// target = the sum of factors[i] · sources[i]. The count may be 0, and the target may be among the sources.
    /// Over GF(2) the factors are not read: all are 1.
    /// </summary>
    public abstract void Combine(byte* target, byte** sources, uint* factors, int count, nuint length);

    /// <summary>The same for sources that lie one after another, apart from the target.</summary>
    public abstract void CombineConsecutive(byte* target, byte* sources, uint* factors, int count, nuint length);

    /// <summary>Runs many combinations in order, with no call between them.</summary>
    public abstract void Run(in RowProgram program);
}
