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
/// Several combinations of checks side by side, as a short row of symbols for each check, user and equation. Tracing them back
/// through a derivation moves all weight from the users to the equations, and so shows which equations the combinations contain.
/// </summary>
internal sealed unsafe class Weights : IDisposable
{
    // Each half of a row that should not be zero is so by chance once in 2^32.
    private const int BitsPerHalf = 32;
    private const int TermsAhead = 32;

    // Equations lie backwards before the users, so the row of a term is an index from the first user.
    private readonly NativeBuffer<byte> _storage = new();
    private readonly NativeBuffer<byte> _ofChecks = new(), _ofBasis = new();
    private readonly NativeBuffer<nint> _sources = new();
    private readonly Terms _terms = new();
    private Decoding _decoding = null!;

    /// <summary>The length of a row, a multiple of 8.</summary>
    public int Bytes { get; private set; }

    public Rows OfChecks => new(_ofChecks.Pointer, Bytes);

    public Rows OfUsers => new(_storage.Pointer + ((long)_decoding.Slots.EquationCount * Bytes), Bytes);

    public Rows OfEquations => new(OfUsers[-1], -Bytes);

    /// <summary>The weights of equations as payloads, and those of users as packets.</summary>
    public ReplayRows ReplayRows => new(OfEquations, OfUsers, Bytes, _decoding.Frame.UserCount, _decoding.Engine);

    /// <summary>Whether some bytes of a row, a multiple of 4, are zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsZero(byte* row, int bytes)
    {
        uint any = *(uint*)row;
        for (int offset = sizeof(uint); offset < bytes; offset += sizeof(uint))
            any |= *(uint*)(row + offset);
        return any == 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Clear(byte* row, int bytes)
    {
        for (int offset = 0; offset < bytes; offset += sizeof(ulong))
            *(ulong*)(row + offset) = 0;
    }

    /// <summary>Gives some checks random weights.</summary>
    public void Draw(Decoding decoding, int checkCount)
    {
        GaloisField field = decoding.Slots.Field;
        int wordsPerHalf = (int)Math.Ceiling(BitsPerHalf / RandomSymbols.BitsIn(field, sizeof(uint)));
        (_decoding, Bytes) = (decoding, 2 * wordsPerHalf * sizeof(uint));
        _ofChecks.Reserve((long)checkCount * Bytes);
        var random = new RandomSymbols(field);
        for (int check = 0; check < checkCount; check++)
            random.Fill(new Span<byte>(OfChecks[check], Bytes));
    }

    /// <summary>Finds the weights of the equations from those of the checks.</summary>
    /// <param name="checks">The checks.</param>
    /// <param name="derivation">Where their packets came from.</param>
    /// <param name="firstStep">The packets of earlier steps are taken as given. No stall comes before it.</param>
    public void TraceBack(CheckList checks, in Derivation derivation, int firstStep)
    {
        _storage.Fill(((long)_decoding.Slots.EquationCount + _decoding.Frame.UserCount) * Bytes);
        Spread(checks, OfChecks);
        if (derivation.Inactivation is { } inactivation)
            TraceBack(inactivation.Stall, inactivation.Basis);
        TraceBack(derivation.Plan, firstStep, derivation.PlainSteps);
    }

    public void Dispose()
    {
        _storage.Dispose();
        _ofChecks.Dispose();
        _ofBasis.Dispose();
        _sources.Dispose();
        _terms.Dispose();
    }

    /// <summary>The transpose of <see cref="Inactivator.Replay"/>.</summary>
    private void TraceBack(in Stall stall, Basis basis)
    {
        TraceBack(stall.Plan, 0, stall.Plan.Count);
        if (basis.Rank == 0)
            return;

        foreach (Step step in stall.Steps)
            Clear(OfUsers[step.User], Bytes);
        var ofBasis = new Rows(_ofBasis.Reserve((long)basis.Rank * Bytes), Bytes);
        basis.SolveTransposed(OfUsers, ofBasis, Bytes);
        Spread(basis.Checks, ofBasis);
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
    private void Spread(CheckList checks, Rows weights)
    {
        byte** sources = (byte**)_sources.Reserve(Terms.MaxSteps);
        for (int first = 0; first < checks.Count; first += _terms.StepCount)
        {
            checks.Expand(first, checks.Count, _terms);
            for (int i = 0; i < _terms.StepCount; i++)
                sources[i] = weights[first + i];
            Spread(sources);
        }
    }

    /// <summary>Adds the weight of each step or check, last first, to the rows of its terms. Each has at least one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Spread(byte** sources)
    {
        Rows weights = OfUsers;
        int* rows = _terms.Rows, ends = _terms.Ends;
        RowEngine? engine = _decoding.Slots.Packing.IsBinary ? null : _decoding.Engine;
        for (nint term = _terms.Count - 1, step = _terms.StepCount - 1; term >= 0; term--)
        {
            byte* target = weights[rows[term]];
            Debug.Assert(step >= 0 && term < ends[step] && _storage.Holds(target, Bytes));
            Prefetch.Line(weights[rows[Math.Max(term - TermsAhead, 0)]]);
            if (engine is null)
                *(ulong*)target ^= *(ulong*)sources[step];
            else
                engine.MultiplyAdd(target, sources[step], _terms.Factors[term], (nuint)Bytes);
            step -= (nint)Bit(step > 0 && term == ends[step - 1]);
        }
    }
}
