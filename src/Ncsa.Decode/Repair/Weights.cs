using System.Diagnostics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Inactivation;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Plans;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Solving;
using Ncsa.Decode.Verification;
using Ncsa.Kernels;

namespace Ncsa.Decode.Repair;

/// <summary>
/// Several combinations of parities side by side, as a short row of symbols for each parity, user and equation. Tracing them back
/// through a derivation moves all weight from the users to the equations, and so gives each equation its signature.
/// </summary>
internal sealed unsafe class Weights(Arena arena)
{
    // The signatures of a slot's equations cancel by chance once in 2^48.
    private const int SpareBits = 48;
    private const int TermsAhead = 32;

    // Equations lie backwards before the users, so the row of a term is an index from the first user.
    private readonly NativeBuffer<byte> _storage = new(arena);
    private readonly NativeBuffer<byte> _ofParities = new(arena), _ofBasis = new(arena);
    private readonly NativeBuffer<nint> _sources = new(arena);
    private readonly Terms _terms = new(arena);
    private Decoding _decoding = null!;

    /// <summary>The length of a row, a multiple of 8.</summary>
    public int Bytes { get; private set; }

    public Rows OfParities => new(_ofParities.Pointer, Bytes);

    public Rows OfUsers => new(_storage.Pointer + ((long)_decoding.Slots.EquationCount * Bytes), Bytes);

    public Rows OfEquations => new(OfUsers[-1], -Bytes);

    /// <summary>The weights of equations as payloads, and those of users as packets.</summary>
    public ReplayRows ReplayRows => new(OfEquations, OfUsers, Bytes, _decoding.Frame.UserCount, _decoding.Engine);

    /// <summary>Whether some bytes of a row, a multiple of 8, are zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsZero(byte* row, int bytes)
    {
        ulong any = *(ulong*)row;
        for (int offset = sizeof(ulong); offset < bytes; offset += sizeof(ulong))
            any |= *(ulong*)(row + offset);
        return any == 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Clear(byte* row, int bytes)
    {
        for (int offset = 0; offset < bytes; offset += sizeof(ulong))
            *(ulong*)(row + offset) = 0;
    }

    /// <summary>Gives some parities random weights, in one or two halves that each tell so many equations apart.</summary>
    public void Draw(Decoding decoding, int parityCount, int mostEquations, int halves)
    {
        GaloisField field = decoding.Slots.Field;
        double bits = SpareBits + (mostEquations * Math.Log2(field.Order));
        int words = halves * (int)Math.Ceiling(bits / RandomSymbols.BitsIn(field, sizeof(ulong)));
        (_decoding, Bytes) = (decoding, words * sizeof(ulong));
        _ofParities.Reserve((long)parityCount * Bytes);
        var random = new RandomSymbols(field);
        for (int parity = 0; parity < parityCount; parity++)
            random.Fill(new Span<byte>(OfParities[parity], Bytes));
    }

    /// <summary>Finds the weights of the equations from those of the parities.</summary>
    /// <param name="parities">The parities.</param>
    /// <param name="derivation">Where their packets came from.</param>
    /// <param name="firstStep">The packets of earlier steps are taken as given. No stall comes before it.</param>
    public void TraceBack(ParityList parities, in Derivation derivation, int firstStep)
    {
        _storage.Fill(((long)_decoding.Slots.EquationCount + _decoding.Frame.UserCount) * Bytes);
        Spread(parities, OfParities);
        if (derivation.Inactivation is { } inactivation)
            TraceBack(inactivation.Stall, inactivation.Basis);
        TraceBack(derivation.Plan, firstStep, derivation.PlainSteps);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Xor(byte* target, byte* source, int bytes)
    {
        *(ulong*)target ^= *(ulong*)source;
        for (int offset = sizeof(ulong); offset < bytes; offset += sizeof(ulong))
            *(ulong*)(target + offset) ^= *(ulong*)(source + offset);
    }

    /// <summary>The transpose of <see cref="Inactivator.Replay"/>.</summary>
    private void TraceBack(in Stall stall, Basis basis)
    {
        TraceBack(stall.Plan, 0, stall.Plan.Count);
        if (basis.Rank == 0)
            return;

        foreach (Step step in stall.Steps)
            Clear(OfUsers[step.User], Bytes);
        var ofBasis = new Rows(_ofBasis.Reserve((long)basis.Parities.Count * Bytes), Bytes);
        basis.SolveTransposed(OfUsers, ofBasis, Bytes);
        Spread(basis.Parities, ofBasis);
        TraceBack(stall.Plan, 0, stall.Plan.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TraceBack(Plan plan, int first, int end)
    {
        byte** sources = (byte**)_sources.Reserve(Terms.MaxSteps);
        Rows users = OfUsers;
        for (int count = Terms.MaxSteps; end > first;)
        {
            // Wide slots may fill the terms before the run's end, which is where it has to start.
            count = Math.Min(count, end - first);
            plan.Expand(end - count, end, _terms);
            if (_terms.StepCount < count)
            {
                count = _terms.StepCount;
                continue;
            }

            end -= count;
            ReadOnlySpan<Step> steps = plan.Steps.Span.Slice(end, count);
            for (int i = count - 1; i >= 0; i--)
                Prefetch.Line(sources[i] = users[steps[i].User]);
            Spread(sources);
            count = Math.Min(2 * count, Terms.MaxSteps);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Spread(ParityList parities, Rows weights)
    {
        byte** sources = (byte**)_sources.Reserve(Terms.MaxSteps);
        for (int first = 0; first < parities.Count; first += _terms.StepCount)
        {
            parities.Expand(first, parities.Count, _terms);
            for (int i = 0; i < _terms.StepCount; i++)
                sources[i] = weights[first + i];
            Spread(sources);
        }
    }

    /// <summary>Adds the weight of each step or parity, last first, to the rows of its terms. Each has at least one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Spread(byte** sources)
    {
        (Rows weights, int bytes) = (OfUsers, Bytes);
        int* rows = _terms.Rows, ends = _terms.Ends;
        RowEngine? engine = _decoding.Slots.Packing.IsBinary ? null : _decoding.Engine;
        for (nint term = _terms.Count - 1, step = _terms.StepCount - 1; term >= 0; term--)
        {
            byte* target = weights[rows[term]];
            Debug.Assert(step >= 0 && term < ends[step] && _storage.Holds(target, Bytes));
            Prefetch.Line(weights[rows[Math.Max(term - TermsAhead, 0)]]);
            if (engine is null)
                Xor(target, sources[step], bytes);
            else
                engine.MultiplyAdd(target, sources[step], _terms.Factors[term], (nuint)bytes);
            step -= (nint)Bit(step > 0 && term == ends[step - 1]);
        }
    }
}
