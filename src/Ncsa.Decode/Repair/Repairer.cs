using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Solving;

namespace Ncsa.Decode.Repair;

/// <summary>Decodes, and while the spare equations disagree, decodes again without the suspects.</summary>
internal sealed class Repairer(Arena arena, IDerivingSolver solver, long maxBytes) : ISolver
{
    /// <summary>One for each way in which <see cref="Examiner.FindSuspects"/> can explain errors.</summary>
    public const int MaxRounds = 3;

    private readonly Examiner _examiner = new(arena, maxBytes);
    private readonly KeptEquations _kept = new(arena);
    private SlotEquation[] _suspects = [];
    private int[] _suspectSlots = [];
    private int _suspectCount, _suspectSlotCount;

    public ReadOnlySpan<SlotEquation> Suspects => _suspects.AsSpan(0, _suspectCount);

    public ReadOnlySpan<int> SuspectSlots => _suspectSlots.AsSpan(0, _suspectSlotCount);

    public bool EquationsAgree { get; private set; }

    public UserSet Confirmed { get; } = new(arena);

    public int WithheldCount { get; private set; }

    public void Solve(Decoding decoding)
    {
        if (TryRepair(decoding))
            return;
        int before = decoding.Recovered.Count();
        _examiner.RemoveDoubtful(decoding.Recovered);
        WithheldCount = before - decoding.Recovered.Count();
    }

    /// <summary>Like <see cref="Solve"/>, but a failure leaves it to the caller which packets to withhold.</summary>
    public bool TryRepair(Decoding decoding)
    {
        _kept.Reset();
        decoding = _kept.NumberRows(decoding);
        (EquationsAgree, WithheldCount) = (Decode(decoding), 0);
        bool confirms = _examiner.WouldSeeMore;
        for (int round = 0; !EquationsAgree && round < MaxRounds && _examiner.FindSuspects() is [_, ..] suspects; round++)
        {
            confirms &= _examiner.WouldSeeMore;
            decoding = _kept.LeaveOut(decoding, suspects);
            decoding.StartOver();
            EquationsAgree = Decode(decoding);
        }

        NameSuspects(decoding.Slots);
        Confirmed.Reset(decoding.Frame.UserCount);
        if (EquationsAgree && confirms)
        {
            Confirmed.CopyFrom(decoding.Recovered, decoding.Frame.UserCount);
            _examiner.RemoveUnconfirmed(Confirmed);
        }

        return EquationsAgree;
    }

    private bool Decode(Decoding decoding)
    {
        solver.Solve(decoding);
        return _examiner.Test(decoding, solver.Derivation, _kept.LeftOut);
    }

    private void NameSuspects(SlotTable slots)
    {
        // Room for every equation, so that a damaged frame allocates no more than a sound one.
        if (_suspects.Length < slots.EquationCount)
        {
            _suspects = GC.AllocateUninitializedArray<SlotEquation>(slots.EquationCount + (slots.EquationCount / 8));
            _suspectSlots = GC.AllocateUninitializedArray<int>(_suspects.Length);
        }

        (_suspectCount, _suspectSlotCount) = (0, 0);
        var place = new EquationCursor(slots);
        foreach (int equation in _kept.LeftOut)
        {
            place.MoveTo(equation);
            _suspects[_suspectCount++] = new SlotEquation(place.Slot, place.Equation);
            if (!SuspectSlots.EndsWith(place.Slot))
                _suspectSlots[_suspectSlotCount++] = place.Slot;
        }
    }
}
