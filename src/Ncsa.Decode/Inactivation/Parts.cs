using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Inactivation;

/// <summary>Some inactivated users, as columns, and the checks on them, as ranges of the lists of <see cref="Parts"/>.</summary>
internal record struct Part(int FirstColumn, int Columns, int FirstCheck, int Checks);

/// <summary>
/// Splits a program into parts that can be solved separately, since their checks share no node. An inactivated user on which no
/// check depends is in no part: nothing can be learnt about it, so it costs no dense work.
/// </summary>
internal sealed unsafe class Parts : IDisposable
{
    // A node's label is 0, or 1 + a check that depends on it. Labels that meet are joined by union-find.
    private readonly NativeBuffer<int> _labels = new(), _parents = new(), _partOfRoot = new();
    private readonly NativeBuffer<int> _owners = new(), _inputs = new(), _checks = new();
    private readonly NativeList<Part> _parts = new();

    public int Count => _parts.Count;

    public Part this[int part] => _parts.Span[part];

    /// <summary>The input behind each of a part's columns, in the order of inactivation.</summary>
    public ReadOnlySpan<int> InputsOf(in Part part) => new(_inputs.Pointer + part.FirstColumn, part.Columns);

    /// <summary>A part's checks, by their places among the program's.</summary>
    public ReadOnlySpan<int> ChecksOf(in Part part) => new(_checks.Pointer + part.FirstCheck, part.Checks);

    /// <summary>Makes the whole program one part, which for a small system is quicker than looking for more.</summary>
    public void KeepWhole(SymbolicProgram program)
    {
        Span<int> inputs = _inputs.AsSpan(program.FirstStep), checks = _checks.AsSpan(program.NodeCount - program.FirstCheck);
        for (int input = 0; input < inputs.Length; input++)
            inputs[input] = input;
        for (int check = 0; check < checks.Length; check++)
            checks[check] = check;
        _parts.Count = 0;
        _parts.Add(new Part(FirstColumn: 0, inputs.Length, FirstCheck: 0, checks.Length));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Find(SymbolicProgram program)
    {
        Label(program);
        int checkCount = program.NodeCount - program.FirstCheck;
        Span<int> labels = _labels.AsSpan(program.NodeCount), partOfRoot = _partOfRoot.AsSpan(checkCount + 1);
        Span<int> inputs = labels[..program.FirstStep], checks = labels[program.FirstCheck..];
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

        foreach (ref int label in checks)
        {
            if ((label = partOfRoot[Root(label)]) >= 0)
                _parts.Span[label].Checks++;
        }

        Group(inputs, checks);
    }

    public void Dispose()
    {
        _labels.Dispose();
        _parents.Dispose();
        _partOfRoot.Dispose();
        _owners.Dispose();
        _inputs.Dispose();
        _checks.Dispose();
        _parts.Dispose();
    }

    /// <summary>Passes each check's label back to all that it depends on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Label(SymbolicProgram program)
    {
        int checkCount = program.NodeCount - program.FirstCheck;
        int* labels = _labels.Fill(program.NodeCount), parents = _parents.Reserve(checkCount + 1);
        parents[0] = 0;
        for (int label = 1; label <= checkCount; label++)
            labels[program.FirstCheck + label - 1] = parents[label] = label;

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

    /// <summary>Sorts inputs and checks by their parts, which have been counted.</summary>
    private void Group(ReadOnlySpan<int> partOfInput, ReadOnlySpan<int> partOfCheck)
    {
        Span<Part> parts = _parts.Span;
        Span<int> inputs = _inputs.AsSpan(partOfInput.Length), checks = _checks.AsSpan(partOfCheck.Length);
        (int columnCount, int checkCount) = (0, 0);
        foreach (ref Part part in parts)
            (part.FirstColumn, part.FirstCheck) = (columnCount += part.Columns, checkCount += part.Checks);
        for (int input = inputs.Length - 1; input >= 0; input--)
        {
            if (partOfInput[input] >= 0)
                inputs[--parts[partOfInput[input]].FirstColumn] = input;
        }

        for (int check = checks.Length - 1; check >= 0; check--)
        {
            if (partOfCheck[check] >= 0)
                checks[--parts[partOfCheck[check]].FirstCheck] = check;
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
