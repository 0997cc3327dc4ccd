using Ncsa.Decode.Graph;

namespace Ncsa.Decode;

/// <summary>One slot of a <see cref="Frame"/>, read back. It is valid until the frame is cleared or disposed.</summary>
public readonly struct Slot
{
    private readonly Frame? _frame;
    private readonly int _generation;
    private readonly int _segment;

    internal Slot(Frame frame, int generation, int segment, int index) =>
        (_frame, _generation, _segment, Index) = (frame, generation, segment, index);

    /// <summary>The slot's place in its frame, from 0.</summary>
    public int Index { get; }

    /// <summary>The number of users that sent in the slot.</summary>
    public int Degree => Keep(Data.Degree);

    /// <summary>The number of equations.</summary>
    public int EquationCount => Keep(Data.Equations);

    internal SlotData Data => _frame?.Generation == _generation
        ? _frame.SlotAt(_segment)
        : throw new InvalidOperationException("The slot's frame has been cleared or disposed.");

    /// <summary>The index of the user at a position of the slot. <see cref="Frame.GetUserId"/> gives its id.</summary>
    public unsafe int GetUser(int position)
    {
        SlotData slot = Data;
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)position, (uint)slot.Degree, nameof(position));
        return Keep(slot.Users[position]);
    }

    /// <summary>The coefficient, in one equation, of the user at a position of the slot.</summary>
    public uint GetCoefficient(int equation, int position)
    {
        SlotData slot = Data;
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)equation, (uint)slot.Equations, nameof(equation));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)position, (uint)slot.Degree, nameof(position));
        return Keep(slot.Coefficient(equation, position));
    }

    /// <summary>Copies an equation's payload to the start of <paramref name="destination"/>.</summary>
    public void CopyPayload(int equation, Span<byte> destination)
    {
        SlotData slot = Data;
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)equation, (uint)slot.Equations, nameof(equation));
        _frame!.Payloads.Row(slot.FirstRow + equation).CopyTo(destination);
        GC.KeepAlive(_frame);
    }

    private T Keep<T>(T value) => _frame!.Keep(value);
}
