using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Lanczos;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Solving;
using Ncsa.Kernels;

namespace Ncsa.Decode.Inactivation;

/// <summary>
/// The first parities of a binary part to have all their users known, a few more than it has inputs, as an implicit matrix. They
/// need only the earlier steps, and their program is shortened, since it will be run hundreds of times.
/// </summary>
internal sealed unsafe class EarlyParities(Arena arena, SymbolicProgram program)
{
    private const int Periods = 1024, TermsAhead = 32;

    // What reads a node, if it is not exactly one other node. No input reads any, so the first input's number is free.
    private const int Unread = 0, Stored = -1;

    private readonly NativeBuffer<ulong> _words = new(arena);
    private readonly NativeBuffer<int> _originals = new(arena), _places = new(arena);
    private readonly NativeList<(int Parity, int LastSource)> _candidates = new(arena);
    private readonly NativeList<int> _parities = new(arena), _inputs = new(arena);

    public ImplicitMatrix Matrix { get; } = new(arena);

    /// <summary>The parity of each row, by its place among the program's.</summary>
    public ReadOnlySpan<int> Parities => _parities.Span;

    /// <summary>The input of each column: those on which the parities depend.</summary>
    public ReadOnlySpan<int> Inputs => _inputs.Span;

    public void Take(int inputCount, ReadOnlySpan<int> parities)
    {
        ListCandidates(parities);
        int end = ChooseEarliest(inputCount + (inputCount / 256) + 16);
        SkipCopies(end);
        ListNeededTerms(end);
        AssignPlaces(end);
    }

    /// <summary>
    /// The coefficients of up to 64 parities of any kind, as a bit each in a word for each input of the program.
    /// </summary>
    public ReadOnlySpan<ulong> CoefficientsOf(ReadOnlySpan<int> parities)
    {
        Debug.Assert(parities.Length <= BitSquare.Size);
        ulong* words = _words.Fill(program.NodeCount);
        for (int bit = 0; bit < parities.Length; bit++)
            words[program.FirstParity + parities[bit]] = 1UL << bit;
        Addition.RunTransposed(program.Terms, words);
        return new ReadOnlySpan<ulong>(words, program.FirstStep);
    }

    /// <summary>
    /// Lists the parities but for those that random inputs show to be zero, or the same as the one before. Two equations of a
    /// slot often are the same once its steps are put in, and in the Gram matrix they would cancel.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ListCandidates(ReadOnlySpan<int> parities)
    {
        ulong* words = _words.Fill(program.NodeCount);
        new RandomSymbols(GaloisField.Binary).Fill(MemoryMarshal.AsBytes(new Span<ulong>(words, program.FirstStep)));
        Addition.Run(program.Terms, words);
        _candidates.Count = 0;
        ulong previous = 0;
        foreach (int parity in parities)
        {
            ulong word = words[program.FirstParity + parity];
            if (word == 0 || word == previous)
                continue;
            int last = 0;
            foreach (Addition term in program.TermsOf(program.FirstParity + parity))
                last -= (last - term.Source) & ((last - term.Source) >> 31);
            _candidates.Add((parity, last));
            previous = word;
        }
    }

    /// <summary>Chooses at least so many candidates, if there are, and returns the end of the nodes that they read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ChooseEarliest(int wanted)
    {
        int shift = BitOperations.Log2((uint)program.FirstParity / Periods) + 1, periods = 0;
        Span<int> counts = stackalloc int[Periods];
        counts.Clear();
        foreach ((_, int last) in _candidates.Span)
            counts[last >> shift]++;
        while (wanted > 0 && periods < Periods)
            wanted -= counts[periods++];

        int end = (int)Math.Clamp((long)periods << shift, program.FirstStep, program.FirstParity);
        _parities.Count = 0;
        foreach ((int parity, int last) in _candidates.Span)
        {
            if (last < end)
                _parities.Add(parity);
        }

        return end;
    }

    /// <summary>A step of one term is a copy, whose readers can as well read the original.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SkipCopies(int end)
    {
        int* originals = _originals.Reserve(end), starts = program.Starts;
        Addition* terms = (Addition*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(program.Terms));
        for (int node = 0; node < end; node++)
        {
            int isCopy = -(int)Bit(starts[node + 1] - starts[node] == 1);
            int original = originals[terms[starts[node]].Source & isCopy];
            originals[node] = node ^ ((node ^ original) & isCopy);
        }
    }

    /// <summary>
    /// Lists the terms that the chosen parities depend on, last first, and leaves each node's reader as its place.
    /// </summary>
    private void ListNeededTerms(int end)
    {
        int* readers = _places.Fill(program.NodeCount);
        Matrix.Additions.Count = 0;
        foreach (int parity in Parities)
        {
            readers[program.FirstParity + parity] = Stored;
            ListNeeded(program.TermsOf(program.FirstParity + parity));
        }

        ListNeeded(program.Terms[..program.Starts[end]]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void ListNeeded(ReadOnlySpan<Addition> terms)
    {
        int* readers = _places.Pointer, originals = _originals.Pointer;
        Addition* next = Matrix.Additions.Room(terms.Length);
        for (int i = terms.Length - 1; i >= 0; i--)
        {
            int later = terms[Math.Max(i - TermsAhead, 0)].Source;
            Prefetch.Line(originals + later);
            Prefetch.Line(readers + later);
            (int node, int source) = (terms[i].Target, originals[terms[i].Source]);
            uint isNeeded = Bit(readers[node] != Unread);
            readers[source] |= (node | -(int)Bit(readers[source] != Unread)) & -(int)isNeeded;
            *next = new Addition(node, source);
            next += isNeeded;
        }

        Matrix.Additions.EndAt(next);
    }

    /// <summary>Gives each node a place. A step with one reader shares the reader's, so its terms go straight there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AssignPlaces(int end)
    {
        int* places = _places.Pointer;
        int next = 0;
        foreach (int parity in Parities)
            places[program.FirstParity + parity] = next++;
        for (int node = end - 1; node >= program.FirstStep; node--)
        {
            int isStored = places[node] >> 31;
            places[node] = (next & isStored) | (places[places[node] & ~isStored] & ~isStored);
            next -= isStored;
        }

        _inputs.Count = 0;
        for (int input = 0; input < program.FirstStep; input++)
        {
            if (places[input] == Unread)
                continue;
            places[input] = next + _inputs.Count;
            _inputs.Add(input);
        }

        Addition* kept = Matrix.Additions.Items;
        foreach (Addition term in Matrix.Additions.Span)
        {
            (int target, int source) = (places[term.Target], places[term.Source]);
            *kept = new Addition(target, source);
            kept += Bit(target != source);
        }

        Matrix.Additions.EndAt(kept);
        Matrix.Additions.Span.Reverse();
        Matrix.Shape(Parities.Length, partialSums: next - Parities.Length, Inputs.Length);
    }
}
