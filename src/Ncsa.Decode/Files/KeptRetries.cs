using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Files;

/// <summary>Holds a frame's retries until it ends, since a frame's slots cannot grow.</summary>
/// <remarks>A retry is validated when it comes, so joining it to its slot later cannot fail.</remarks>
internal sealed class KeptRetries : IDisposable
{
    private const int None = -1;

    private readonly TrialFrame _trial = new();
    private readonly List<Sizes> _slots = [];
    private readonly List<Retry> _retries = [];
    private readonly List<uint> _coefficients = [];
    private readonly List<byte> _payloads = [];

    public bool IsEmpty => _retries.Count == 0;

    public void StartFrame(FrameHeader header)
    {
        _trial.Reset(header);
        _slots.Clear();
        Clear();
    }

    /// <summary>Notes the sizes of the frame's next slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddSlot(SlotBuffer parsed) => _slots.Add(new((ushort)parsed.Degree, (ushort)parsed.EquationCount, None));

    /// <summary>Keeps the retry just parsed, or returns what is wrong with it as a clause.</summary>
    /// <param name="slot">The index in the frame of the slot that it is of, or −1 if that was skipped.</param>
    /// <param name="parsed">Where the retry is.</param>
    public string? Add(int slot, SlotBuffer parsed)
    {
        SlotReport retry = parsed.Report;
        Sizes sizes = slot < 0 ? default : _slots[slot];
        int equations = sizes.Equations + parsed.EquationCount;
        if (parsed.EquationCount > 0 && parsed.Degree != sizes.Degree)
            return ObjectParser.WrongWidth(0, parsed.Degree, sizes.Degree) + $" of slot {retry.Slot}";
        if (equations > Limits.MaxSlotEquations)
            return $"slot {retry.Slot} would have more equations than the limit of {Limits.MaxSlotEquations}";
        if (_trial.FindFault(TrialFrame.AnyIds(sizes.Degree), retry.Coefficients, retry.Payloads) is { } fault)
            return fault;
        if (slot < 0)
            return null;

        _slots[slot] = sizes with { Equations = (ushort)equations, LastRetry = _retries.Count };
        _retries.Add(new(sizes.LastRetry, parsed.EquationCount, _coefficients.Count, _payloads.Count));
        _coefficients.AddRange(retry.Coefficients);
        _payloads.AddRange(retry.Payloads);
        return null;
    }

    /// <summary>Appends a slot's retries, in their order, to the slot being parsed.</summary>
    public void Join(int slot, int packetBytes, SlotBuffer joined)
    {
        int added = _slots[slot].Equations - joined.EquationCount, degree = joined.Degree;
        if (_slots[slot].LastRetry == None)
            return;

        // The chain runs from the last retry to the first, so the room is filled from its end.
        Span<uint> coefficients = joined.Coefficients.Extend(added * degree);
        Span<byte> payloads = joined.Payloads.Extend(checked(added * packetBytes));
        joined.EquationCount += added;
        for (int at = _slots[slot].LastRetry; at != None; at = _retries[at].Previous)
        {
            Retry retry = _retries[at];
            added -= retry.Equations;
            _coefficients.From(retry.Coefficients)[..(retry.Equations * degree)].CopyTo(coefficients[(added * degree)..]);
            _payloads.From(retry.Payloads)[..(retry.Equations * packetBytes)].CopyTo(payloads[(added * packetBytes)..]);
        }
    }

    public void Clear()
    {
        _retries.Clear();
        _coefficients.Clear();
        _payloads.Clear();
    }

    public void Dispose() => _trial.Dispose();

    private readonly record struct Sizes(ushort Degree, ushort Equations, int LastRetry);

    private readonly record struct Retry(int Previous, int Equations, int Coefficients, int Payloads);
}
