using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Inactivation;

/// <summary>Some inactivated users, as columns, and the parities on them, as ranges in <see cref="Parts"/>.</summary>
internal record struct Part(int FirstColumn, int Columns, int FirstParity, int Parities);

/// <summary>
/// Splits a program into parts that can be solved separately, since their parities share no node. An inactivated user on which no
/// parity depends is in no part: nothing can be learnt about it, so it costs no dense work.
/// </summary>
internal sealed unsafe class Parts(Arena arena)
{
    // A node's label is 0, or 1 + a parity that depends on it. Labels that meet are joined by union-find.
    private readonly NativeBuffer<int> _labels = new(arena), _parents = new(arena), _partOfRoot = new(arena);
    private readonly NativeBuffer<int> _owners = new(arena), _inputs = new(arena), _parities = new(arena);
    private readonly NativeList<Part> _parts = new(arena);

    public int Count => _parts.Count;

    public Part this[int part] => _parts.Span[part];

    /// <summary>The input behind each of a part's columns, in the order of inactivation.</summary>
    public ReadOnlySpan<int> InputsOf(in Part part) => new(_inputs.Pointer + part.FirstColumn, part.Columns);

    /// <summary>A part's parities, by their places among the program's.</summary>
    public ReadOnlySpan<int> ParitiesOf(in Part part) => new(_parities.Pointer + part.FirstParity, part.Parities);

    /// <summary>Makes the whole program one part, which for a small system is quicker than looking for more.</summary>
    public void KeepWhole(SymbolicProgram program)
    {
        Span<int> inputs = _inputs.AsSpan(program.FirstStep);
        Span<int> parities = _parities.AsSpan(program.NodeCount - program.FirstParity);
        for (int input = 0; input < inputs.Length; input++)
            inputs[input] = input;
        for (int parity = 0; parity < parities.Length; parity++)
            parities[parity] = parity;
        _parts.Count = 0;
        _parts.Add(new Part(FirstColumn: 0, inputs.Length, FirstParity: 0, parities.Length));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Find(SymbolicProgram program)
    {
        Label(program);
        int parityCount = program.NodeCount - program.FirstParity;
        Span<int> labels = _labels.AsSpan(program.NodeCount), partOfRoot = _partOfRoot.AsSpan(parityCount + 1);
        Span<int> inputs = labels[..program.FirstStep], parities = labels[program.FirstParity..];
        partOfRoot.Fill(-1);
        _parts.Count = 0;

        // Each label becomes the number of its part, or -1.
        foreach (ref int label in inputs)
        {
            ref int part = ref partOfRoot[Root(label)];
            if (label != 0 && part < 0)
            {
                part = _parts.Count;
                _parts.Add(default);
            }

            if ((label = part) >= 0)
                _parts.Span[label].Columns++;
        }

        foreach (ref int label in parities)
        {
            if ((label = partOfRoot[Root(label)]) >= 0)
                _parts.Span[label].Parities++;
        }

        Group(inputs, parities);
    }

    /// <summary>Passes each parity's label back to all that it depends on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Label(SymbolicProgram program)
    {
        int parityCount = program.NodeCount - program.FirstParity;
        int* labels = _labels.Fill(program.NodeCount), parents = _parents.Reserve(parityCount + 1);
        parents[0] = 0;
        for (int label = 1; label <= parityCount; label++)
            labels[program.FirstParity + label - 1] = parents[label] = label;

        // One loop over all terms, whose only branch is taken when two parts meet.
        int* sources = program.Sources, owners = OwnersOfTerms(program);
        for (nint term = program.Starts[program.NodeCount] - 1; term >= 0; term--)
        {
            int label = parents[labels[owners[term]]], other = parents[labels[sources[term]]];
            if ((Bit(label != 0) & Bit(other != 0) & Bit(other != label)) != 0)
            {
                (label, other) = (Root(label), Root(other));
                label = other = parents[Math.Min(label, other)] = Math.Max(label, other);
            }

            labels[sources[term]] = label | other;
        }
    }

    /// <summary>The node that each term is part of.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int* OwnersOfTerms(SymbolicProgram program)
    {
        int* starts = program.Starts, owners = _owners.Reserve(starts[program.NodeCount]);
        for (int node = program.FirstStep; node < program.NodeCount; node++)
        {
            // Four at a time covers most nodes. The next overwrites the rest.
            int term = starts[node];
            do
            {
                Vector128.Create(node).Store(owners + term);
                term += Vector128<int>.Count;
            }
            while (term < starts[node + 1]);
        }

        return owners;
    }

    /// <summary>Sorts inputs and parities by their parts, which have been counted.</summary>
    private void Group(ReadOnlySpan<int> partOfInput, ReadOnlySpan<int> partOfParity)
    {
        Span<Part> parts = _parts.Span;
        Span<int> inputs = _inputs.AsSpan(partOfInput.Length), parities = _parities.AsSpan(partOfParity.Length);
        (int columnCount, int parityCount) = (0, 0);
        foreach (ref Part part in parts)
            (part.FirstColumn, part.FirstParity) = (columnCount += part.Columns, parityCount += part.Parities);
        for (int input = inputs.Length - 1; input >= 0; input--)
        {
            if (partOfInput[input] >= 0)
                inputs[--parts[partOfInput[input]].FirstColumn] = input;
        }

        for (int parity = parities.Length - 1; parity >= 0; parity--)
        {
            if (partOfParity[parity] >= 0)
                parities[--parts[partOfParity[parity]].FirstParity] = parity;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Root(int label)
    {
        int* parents = _parents.Pointer;
        for (label = parents[label]; parents[label] != label;)
            label = parents[label] = parents[parents[label]];
        return label;
    }
}
