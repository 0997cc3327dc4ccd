using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Files;

/// <summary>
/// Slots that have been parsed, laid out as a <see cref="SlotBatch"/> wants them, and after them the one being parsed.
/// It grows only with data that was read.
/// </summary>
internal sealed class SlotBuffer
{
    // Few enough for the batch to be in the second-level cache when the frame copies it.
    private const int MostSlots = 2048, MostItems = 64 * 1024;

    public readonly List<ulong> Ids = [];
    public readonly List<uint> Coefficients = [];
    public readonly List<byte> Payloads = [];

    private readonly List<int> _userOffsets = [];
    private readonly List<int> _equationOffsets = [];
    private (int Ids, int Coefficients, int Payloads, int Equations) _start;

    public SlotBuffer() => Clear();

    /// <summary>The slots that have ended.</summary>
    public int Count => _userOffsets.Count - 1;

    public bool IsFull => Count >= MostSlots || _start.Ids + _start.Coefficients + _start.Payloads >= MostItems;

    /// <summary>The users of the slot being parsed. In a retry, the coefficients of each equation.</summary>
    public int Degree { get; set; }

    /// <summary>The number of the slot being parsed, or of the slot that it retries. It is −1 until it is known.</summary>
    public long Number { get; set; }

    public bool IsRetry { get; set; }

    /// <summary>The equations of the slot being parsed.</summary>
    public int EquationCount { get; set; }

    public ReadOnlySpan<int> UserOffsets => _userOffsets.From(0);

    public ReadOnlySpan<int> EquationOffsets => _equationOffsets.From(0);

    /// <summary>The slot being parsed.</summary>
    public SlotReport Report
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new()
        {
            Slot = Number,
            IsRetry = IsRetry,
            Ids = Ids.From(_start.Ids),
            Coefficients = Coefficients.From(_start.Coefficients),
            Payloads = Payloads.From(_start.Payloads),
            EquationCount = EquationCount,
        };
    }

    /// <summary>Drops whatever is there of a slot that has not ended.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void StartSlot()
    {
        Ids.Resize(_start.Ids);
        Coefficients.Resize(_start.Coefficients);
        Payloads.Resize(_start.Payloads);
        (Degree, EquationCount, Number, IsRetry) = (0, 0, -1, false);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddUser(ulong id)
    {
        Ids.Add(id);
        Degree++;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndSlot()
    {
        // An equation with neither coefficients nor payload leaves no trace in a report, so it counts nowhere.
        bool isBlank = Degree == 0 && Payloads.Count == _start.Payloads;
        _start = (Ids.Count, Coefficients.Count, Payloads.Count, _start.Equations + (isBlank ? 0 : EquationCount));
        _userOffsets.Add(_start.Ids);
        _equationOffsets.Add(_start.Equations);
    }

    /// <summary>Makes a frame's slot the one being parsed, which must be empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Copy(Frame frame, Slot slot)
    {
        int degree = slot.Degree;
        for (int position = 0; position < degree; position++)
            AddUser(frame.GetUserId(slot.GetUser(position)));
        EquationCount = slot.EquationCount;
        for (int equation = 0; equation < EquationCount; equation++)
        {
            for (int position = 0; position < degree; position++)
                Coefficients.Add(slot.GetCoefficient(equation, position));
            slot.CopyPayload(equation, Payloads.Extend(frame.PacketBytes));
        }
    }

    /// <summary>The coefficients of the first so many slots.</summary>
    public ReadOnlySpan<uint> CoefficientsOf(int slots)
    {
        int count = _start.Coefficients;
        for (int slot = slots; slot < Count; slot++)
            count -= (UserOffsets[slot + 1] - UserOffsets[slot]) * (EquationOffsets[slot + 1] - EquationOffsets[slot]);
        return Coefficients.From(0)[..count];
    }

    public void Clear()
    {
        _start = default;
        _userOffsets.Clear();
        _equationOffsets.Clear();
        StartSlot();
        EndSlot();
    }
}
