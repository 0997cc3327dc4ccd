using System.Runtime.Intrinsics.X86;

namespace Ncsa.Kernels.Engines;

/// <summary>Where the sources of one combination lie. As a type argument, it leaves no test in the loop over them.</summary>
internal unsafe interface ISourceRows
{
    /// <summary>The next source, of <paramref name="length"/> bytes. Indexes are asked for in order, from 0.</summary>
    byte* Next(nint index, nuint length);

    /// <summary>Called as some bytes of a source are read. The count is a constant.</summary>
    void Reading(nint index, nuint start, nuint count);
}

internal readonly unsafe struct ListedRows(byte** rows) : ISourceRows
{
    public byte* Next(nint index, nuint length) => rows[index];

    public void Reading(nint index, nuint start, nuint count)
    {
    }
}

internal unsafe struct ConsecutiveRows(byte* next) : ISourceRows
{
    [MethodImpl(AggressiveInlining)]
    public byte* Next(nint index, nuint length)
    {
        byte* row = next;
        next += length;
        return row;
    }

    public readonly void Reading(nint index, nuint start, nuint count)
    {
    }
}

/// <summary>The sources of a program's step. Reading one prefetches the same bytes of a later step's source.</summary>
internal readonly unsafe struct ProgramRows(byte** rows, byte** later) : ISourceRows
{
    public byte* Next(nint index, nuint length) => rows[index];

    [MethodImpl(AggressiveInlining)]
    public void Reading(nint index, nuint start, nuint count)
    {
        if (Sse.IsSupported)
            Lookahead.Lines(later[index] + start, count);
    }
}
