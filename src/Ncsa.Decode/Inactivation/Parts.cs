using System.Diagnostics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Lanczos;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;

namespace Ncsa.Decode.Inactivation;

/// <summary>Some inactivated users, as columns, and the parities on them, as ranges in <see cref="Parts"/>.</summary>
/// <remarks>The users that a <see cref="Substitution"/> has taken out of the part follow its columns in the list.</remarks>
internal record struct Part(int FirstColumn, int Columns, int FirstParity, int Parities, int Substituted = 0);

/// <summary>
/// Splits a program into parts that can be solved separately, since their parities share no node. An inactivated user on which no
/// parity depends is in no part: nothing can be learnt about it, so it costs no dense work.
/// </summary>
internal sealed unsafe class Parts(Arena arena)
{
    private const int TermsAhead = 32;

    // A node's label is 0, or 1 + a parity that depends on it. Labels that meet are joined by union-find.
    private readonly NativeBuffer<int> _labels = new(arena), _parents = new(arena), _partOfRoot = new(arena);
    private readonly NativeBuffer<int> _inputs = new(arena), _parities = new(arena);
    private readonly NativeList<Part> _parts = new(arena);

    public int Count => _parts.Count;

    public Part this[int part] => _parts.Span[part];

    /// <summary>The input behind each of a part's columns, in the order of inactivation.</summary>
    public ReadOnlySpan<int> ColumnsOf(in Part part) => InputsOf(part)[..part.Columns];

    /// <summary>Those, and then the substituted ones.</summary>
    public Span<int> InputsOf(in Part part) => new(_inputs.Pointer + part.FirstColumn, part.Columns + part.Substituted);

    /// <summary>A part's parities, by their places among the program's.</summary>
    public ReadOnlySpan<int> ParitiesOf(in Part part) => new(_parities.Pointer + part.FirstParity, part.Parities);

    /// <summary>The part with the most columns.</summary>
    public int Largest()
    {
        int largest = 0;
        for (int part = 1; part < Count; part++)
            largest = this[part].Columns > this[largest].Columns ? part : largest;
        return largest;
    }

    /// <summary>Takes the marked inputs out of a part's columns. The others keep their order.</summary>
    public void SetAside(int part, ReadOnlySpan<bool> isSubstituted)
    {
        Span<int> inputs = InputsOf(this[part]);
        int columns = 0;
        for (int i = 0; i < inputs.Length; i++)
        {
            if (isSubstituted[inputs[i]])
                continue;
            (inputs[columns], inputs[i]) = (inputs[i], inputs[columns]);
            columns++;
        }

        _parts.Span[part] = this[part] with { Columns = columns, Substituted = inputs.Length - columns };
    }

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
        AssertApart(program);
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
        ReadOnlySpan<Addition> terms = program.Terms;
        for (int term = terms.Length - 1; term >= 0; term--)
        {
            Prefetch.Line(labels + terms[Math.Max(term - TermsAhead, 0)].Source);
            int label = parents[labels[terms[term].Target]], other = parents[labels[terms[term].Source]];
            if ((Bit(label != 0) & Bit(other != 0) & Bit(other != label)) != 0)
            {
                (label, other) = (Root(label), Root(other));
                label = other = parents[Math.Min(label, other)] = Math.Max(label, other);
            }

            labels[terms[term].Source] = label | other;
        }
    }

    [Conditional("DEBUG")]
    private void AssertApart(SymbolicProgram program)
    {
        int* labels = _labels.Pointer;
        foreach ((int node, int source) in program.Terms)
            Debug.Assert(labels[node] == 0 || Root(labels[node]) == Root(labels[source]), "No parity reaches into two parts.");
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
