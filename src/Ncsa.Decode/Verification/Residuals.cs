using System.Diagnostics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Plans;
using Ncsa.Decode.Replay;
using Ncsa.Kernels;

namespace Ncsa.Decode.Verification;

/// <summary>The residuals of a short run of parities, in scratch rows that stay in cache.</summary>
internal sealed unsafe class Residuals(Arena arena)
{
    private const int ScratchBytes = 32 * 1024;

    private readonly Terms _terms = new(arena);
    private readonly NativeBuffer<nint> _targets = new(arena), _sources = new(arena);
    private readonly NativeBuffer<byte> _scratch = new(arena);
    private int _bytes;

    /// <summary>The number of parities in the run.</summary>
    public int Count => _terms.StepCount;

    /// <summary>The row operations that the run took.</summary>
    public int RowOperations => _terms.Count;

    public byte* this[int index]
    {
        get
        {
            Debug.Assert((uint)index < Count);
            return _scratch.Pointer + (index * _bytes);
        }
    }

    public bool IsZero(int index) => !new ReadOnlySpan<byte>(this[index], _bytes).ContainsAnyExcept((byte)0);

    /// <summary>Computes at least the first of the parities from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Compute(ParityList parities, int first, int end, in ReplayRows rows)
    {
        Debug.Assert(rows.PacketBytes > 0);
        _bytes = rows.PacketBytes;
        parities.Expand(first, first + Math.Clamp(ScratchBytes / _bytes, 1, end - first), _terms);
        _scratch.Reserve(Count * _bytes);
        byte** targets = (byte**)_targets.Reserve(Count), sources = (byte**)_sources.Reserve(_terms.Count);
        for (int i = 0; i < Count; i++)
            targets[i] = this[i];
        rows.Locate(_terms.Rows, _terms.Count, sources);
        rows.Engine.Run(new RowProgram
        {
            Targets = targets,
            Ends = _terms.Ends,
            Sources = sources,
            Factors = _terms.Factors,
            Count = Count,
            Length = (nuint)_bytes,
        });
    }
}
