using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Lanczos;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Plans;
using Ncsa.Kernels;

namespace Ncsa.Decode.Inactivation;

/// <summary>
/// A short row of symbols for each node of a <see cref="SymbolicProgram"/>. Callers run as many strips as they need, so memory
/// stays linear in the users.
/// </summary>
internal sealed unsafe class Strip(Arena arena)
{
    private readonly NativeBuffer<byte> _storage = new(arena);
    private readonly NativeBuffer<nint> _targets = new(arena), _sources = new(arena);
    private readonly NativeBuffer<int> _ends = new(arena);
    private SymbolicProgram _program = null!;

    public int Bytes { get; private set; }

    public Rows Rows => new(_storage.Pointer, Bytes);

    public byte* this[int node]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Debug.Assert((uint)node < _program.NodeCount);
            return _storage.Pointer + ((long)node * Bytes);
        }
    }

    public Span<byte> Row(int node) => new(this[node], Bytes);

    public bool IsZero(int node) => !Row(node).ContainsAnyExcept((byte)0);

    /// <summary>Makes rows of a length for a program, with inputs of zero.</summary>
    public void Reset(SymbolicProgram program, int bytes)
    {
        (_program, Bytes) = (program, bytes);
        NativeMemory.Clear(_storage.Reserve((long)program.NodeCount * bytes), (nuint)((long)program.FirstStep * bytes));
    }

    /// <summary>Computes a range of nodes from the inputs. The steps before it are taken as zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int first, int end, RowEngine engine)
    {
        Debug.Assert(first >= _program.FirstStep && first <= end && end <= _program.NodeCount);
        int* starts = _program.Starts, ends = _ends.Reserve(Terms.MaxSteps);
        byte** targets = (byte**)_targets.Reserve(Terms.MaxSteps);
        Rows rows = Rows;
        bool isWords = _program.IsBinary && Bytes == sizeof(ulong);
        NativeMemory.Clear(rows[_program.FirstStep], (nuint)((long)((isWords ? end : first) - _program.FirstStep) * Bytes));
        if (isWords)
        {
            Addition.Run(_program.Terms[starts[first]..starts[end]], (ulong*)rows.First);
            return;
        }

        for (int count; first < end; first += count)
        {
            int firstTerm = starts[first], terms = 0, most = Math.Min(end - first, Terms.MaxSteps);
            for (count = 0; count < most && terms <= Terms.NarrowTerms; count++)
            {
                targets[count] = rows[first + count];
                ends[count] = terms = starts[first + count + 1] - firstTerm;
            }

            byte** sources = (byte**)_sources.Reserve(terms);
            byte** source = sources;
            foreach (Addition term in _program.Terms.Slice(firstTerm, terms))
                *source++ = rows[term.Source];
            engine.Run(new RowProgram
            {
                Targets = targets,
                Ends = ends,
                Sources = sources,
                Factors = _program.Factors + firstTerm,
                Count = count,
                Length = (nuint)Bytes,
            });
        }
    }
}
