using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Solving;

namespace Ncsa.Decode.Repair;

/// <summary>Decodes, and if the spare equations disagree, decodes again without the suspects and tests once more.</summary>
/// <remarks>
/// A third round would find nothing: the combinations that cleared equations in the first contain no suspect, so they remain.
/// </remarks>
internal sealed class Repairer(Arena arena, IDerivingSolver solver, long maxBytes) : ISolver
{
    // One more error lies in the span of those found, and so goes unseen, with probability 2^-(the bits left in a packet).
    private const int BitsToConfirm = 16;

    // The same for a sound equation looking like a suspect, and the bits left in the spare equations.
    private const int BitsToLocate = 32;

    private readonly Examiner _examiner = new(arena, maxBytes);
    private readonly KeptEquations _kept = new(arena);
    private SlotEquation[] _suspects = [];
    private int _suspectCount;

    public ReadOnlySpan<SlotEquation> Suspects => _suspects.AsSpan(0, _suspectCount);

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
        // Room for every equation, so that a damaged frame allocates no more than a sound one.
        int equations = decoding.Slots.EquationCount, users = decoding.Frame.UserCount;
        if (_suspects.Length < equations)
            _suspects = GC.AllocateUninitializedArray<SlotEquation>(equations + (equations / 8));
        (_suspectCount, WithheldCount) = (0, 0);

        decoding = _kept.NumberRows(decoding);
        Decode(decoding);
        bool isSound = _examiner.TestAll();
        double symbolBits = Math.Log2(decoding.Slots.Field.Order);
        double packetBits = RandomSymbols.BitsIn(decoding.Slots.Field, decoding.Frame.PacketBytes);
        double bitsLeft = packetBits - (_examiner.ErrorCount * symbolBits);

        // Errors that fill a packet may be many more than are seen. If they also use up the spare equations, leaving out
        // nearly any would bring agreement.
        bool isSwamped = _examiner.ErrorCount > 1
            && bitsLeft < Math.Min(BitsToConfirm, packetBits / 2)
            && (_examiner.SpareEquations - _examiner.ErrorCount) * symbolBits < BitsToLocate;
        EquationsAgree = isSound || (!isSwamped && TryWithout(_examiner.FindSuspects(), decoding));
        if (EquationsAgree && (bitsLeft >= BitsToConfirm || packetBits == 0))
        {
            Confirmed.CopyFrom(decoding.Recovered, users);
            _examiner.RemoveUnconfirmed(Confirmed);
        }
        else
        {
            Confirmed.Reset(users);
        }

        return EquationsAgree;
    }

    private void Decode(Decoding decoding)
    {
        solver.Solve(decoding);
        _examiner.ListParities(decoding, solver.Derivation, trusted: null, distrusted: []);
    }

    private bool TryWithout(ReadOnlySpan<int> suspects, Decoding decoding)
    {
        if (suspects.IsEmpty)
            return false;
        decoding = _kept.LeaveOut(decoding, suspects, _suspects);
        _suspectCount = suspects.Length;
        decoding.StartOver();
        Decode(decoding);
        return _examiner.TestKept(suspects);
    }
}
