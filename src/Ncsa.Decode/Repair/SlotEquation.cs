namespace Ncsa.Decode;

/// <summary>Names a received equation.</summary>
/// <param name="Slot">The slot's place in its frame, from 0.</param>
/// <param name="Equation">The equation's place in its slot, from 0.</param>
public readonly record struct SlotEquation(int Slot, int Equation);
