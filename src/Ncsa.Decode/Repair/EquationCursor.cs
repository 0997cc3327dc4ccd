using Ncsa.Decode.Graph;

namespace Ncsa.Decode.Repair;

/// <summary>Finds the slots of equations, which are numbered through the frame and asked for in order.</summary>
internal unsafe struct EquationCursor(SlotTable slots)
{
    private int _firstOfSlot;

    public int Slot { get; private set; }

    /// <summary>The slot's first segment.</summary>
    public int Segment { get; private set; }

    /// <summary>The equation's place in its slot.</summary>
    public int Equation { get; private set; }

    public void MoveTo(int equation)
    {
        for (; _firstOfSlot + slots.Segments[Segment].Equations <= equation; Slot++, Segment = slots.Next(Segment))
            _firstOfSlot += slots.Segments[Segment].Equations;
        Equation = equation - _firstOfSlot;
    }
}
