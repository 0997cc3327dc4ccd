using System.Diagnostics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Lanczos;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Plans;
using Ncsa.Decode.Verification;

namespace Ncsa.Decode.Inactivation;

/// <summary>
/// How everything found after a stall depends on the inactivated users: the steps and parities without their payloads and known
/// packets. Its nodes are the inputs, one for each inactivated user, then the steps, then the parities. Each of the last two is a
/// sum of earlier nodes.
/// </summary>
internal sealed unsafe class SymbolicProgram(Arena arena)
{
    // A user's node plus one, after one entry for all payloads. Like users known before the stall, they have none.
    private readonly NativeBuffer<int> _nodes = new(arena);
    private readonly NativeBuffer<int> _starts = new(arena), _kept = new(arena), _sources = new(arena);
    private readonly NativeBuffer<byte> _opens = new(arena);
    private readonly NativeList<Addition> _additions = new(arena);
    private readonly NativeList<uint> _factors = new(arena);
    private readonly Terms _terms = new(arena);

    public bool IsBinary { get; private set; }

    public int FirstStep { get; private set; }

    public int FirstParity { get; private set; }

    public int NodeCount { get; private set; }

    /// <summary>Where each node's terms start, and the last one's end.</summary>
    public int* Starts => _starts.Pointer;

    /// <summary>The node that each term is part of, in order, and the earlier one that it reads.</summary>
    public ReadOnlySpan<Addition> Terms => _additions.Span;

    /// <summary>The factor of each term, except over GF(2).</summary>
    public uint* Factors => _factors.Items;

    public ReadOnlySpan<Addition> TermsOf(int node)
    {
        Debug.Assert((uint)node < NodeCount);
        return Terms[Starts[node]..Starts[node + 1]];
    }

    /// <summary>The first step with a term from a marked node, or <see cref="FirstParity"/> if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int FirstStepUsing(ReadOnlySpan<bool> isMarked)
    {
        foreach ((int node, int source) in Terms[..Starts[FirstParity]])
        {
            if (isMarked[source])
                return node;
        }

        return FirstParity;
    }

    /// <summary>Writes the program, unless it has too many terms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryBuild(in Stall stall, ParityList parities, int userCount, long maxTerms)
    {
        ReadOnlySpan<Step> steps = stall.Steps;
        (FirstStep, FirstParity) = (stall.Inactive.Length, stall.Inactive.Length + steps.Length);
        (NodeCount, _additions.Count, _factors.Count, IsBinary) = (FirstStep, 0, 0, parities.Slots.Packing.IsBinary);
        _starts.AsSpan(FirstParity + parities.Count + 1)[..(FirstStep + 1)].Clear();

        int* nodes = _nodes.Fill(userCount + 1) + 1;
        int numbered = 0;
        foreach (int user in stall.Inactive)
            nodes[user] = ++numbered;
        foreach (Step step in steps)
            nodes[step.User] = ++numbered;
        for (int first = 0; first < stall.Plan.Count && _additions.Count <= maxTerms; first += _terms.StepCount)
        {
            stall.Plan.Expand(first, stall.Plan.Count, _terms);
            AddNodes();
        }

        for (int first = 0; first < parities.Count && _additions.Count <= maxTerms; first += _terms.StepCount)
        {
            parities.Expand(first, parities.Count, _terms);
            AddNodes();
        }

        AssertOrdered();
        return _additions.Count <= maxTerms;
    }

    // Loops over all terms, since a loop for each step would end in a mispredicted branch. The first has the cache misses alone.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddNodes()
    {
        int count = _terms.Count;
        int* rows = _terms.Rows, nodes = _nodes.Pointer + 1, sources = _sources.Reserve(count), kept = _kept.Reserve(count + 1);
        for (nint term = 0; term < count; term++)
            sources[term] = nodes[rows[term] | (rows[term] >> 31)];

        byte* opens = _opens.Fill(count + 1);
        foreach (int stepEnd in new ReadOnlySpan<int>(_terms.Ends, _terms.StepCount))
            opens[stepEnd] = 1;
        _additions.Room(count);
        Addition* additions = _additions.Items;
        int end = kept[0] = _additions.Count, node = NodeCount;
        for (nint term = 0; term < count; term++)
        {
            additions[(uint)end] = new Addition(node += opens[term], sources[term] - 1);
            kept[term + 1] = end += (int)Bit(sources[term] != 0);
        }

        if (!IsBinary)
        {
            _factors.Room(count);
            for (nint term = 0; term < count; term++)
                _factors.Items[kept[term]] = _terms.Factors[term];
            _factors.Count = end;
        }

        int* ends = Starts + NodeCount + 1;
        for (int step = 0; step < _terms.StepCount; step++)
            ends[step] = kept[_terms.Ends[step]];
        (_additions.Count, NodeCount) = (end, NodeCount + _terms.StepCount);
    }

    [Conditional("DEBUG")]
    private void AssertOrdered()
    {
        for (int node = 0; node < NodeCount; node++)
        {
            foreach (Addition term in TermsOf(node))
                Debug.Assert(term.Target == node && (uint)term.Source < Math.Min(node, FirstParity), "Users come first.");
        }
    }
}
