using System.Runtime.CompilerServices;
using Ncsa.Decode.Dense;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;

namespace Ncsa.Decode.Verification;

/// <summary>Finds what a slot says about known users alone: the combinations of its equations that cancel all others.</summary>
internal sealed unsafe class ParityFinder(Arena arena)
{
    private readonly NativeList<int> _unknown = new(arena), _open = new(arena);
    private readonly NativeList<(int Equation, uint Factor)> _shares = new(arena);
    private readonly DenseSystem _system = new(arena);

    /// <summary>Adds a basis of those combinations to a list.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddParities(int segment, UserSet known, Kernel kernel, ParityList parities)
    {
        Segment* record = parities.Slots.Segments + segment;
        int* users = parities.Slots.Users + record->FirstEdge;
        _unknown.Count = 0;
        for (int position = 0; position < record->Degree; position++)
        {
            if (!known.Contains(users[position]))
                _unknown.Add(position);
        }

        if (_unknown.Count == 0)
            parities.AddSlot(segment);
        else
            AddDespiteUnknown(segment, kernel, parities);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddDespiteUnknown(int segment, Kernel kernel, ParityList parities)
    {
        SlotData slot = parities.Slots.SlotAt(segment);
        GaloisField field = parities.Slots.Field;
        _open.Count = 0;
        for (int equation = 0; equation < slot.Equations; equation++)
        {
            if (FirstUnknown(slot, equation) < 0)
                parities.Add(segment, equation);
            else
                _open.Add(equation);
        }

        if (_open.Count < 2 || (_open.Count == 2 && AreIndependent(slot, _open.Items[0], _open.Items[1], field)))
            return;

        // With a column for each equation, every free column is a combination of the pivot columns.
        _system.Reset(field, kernel, _unknown.Count, _open.Count, payloadBytes: 0);
        for (int row = 0; row < _unknown.Count; row++)
        {
            for (int column = 0; column < _open.Count; column++)
                slot.Packing.Set(_system.Coefficients(row), column, slot.Coefficient(_open.Items[column], _unknown.Items[row]));
        }

        int rank = _system.Reduce();
        for (int column = 0; column < _open.Count; column++)
        {
            if (_system.PivotOf(column) >= 0)
                continue;
            _shares.Count = 0;
            _shares.Add((_open.Items[column], field.NegateUnchecked(1)));
            for (int pivot = 0; pivot < rank; pivot++)
            {
                if (slot.Packing.Get(_system.Coefficients(_system.PivotRow(pivot)), column) is not 0 and uint factor)
                    _shares.Add((_open.Items[_system.PivotColumn(pivot)], factor));
            }

            parities.Add(segment, _shares.Span);
        }
    }

    private int FirstUnknown(in SlotData slot, int equation)
    {
        foreach (int position in _unknown.Span)
        {
            if (slot.Coefficient(equation, position) != 0)
                return position;
        }

        return -1;
    }

    private bool AreIndependent(in SlotData slot, int first, int second, GaloisField field)
    {
        int pivot = FirstUnknown(slot, first);
        (uint a, uint b) = (slot.Coefficient(first, pivot), slot.Coefficient(second, pivot));
        foreach (int position in _unknown.Span)
        {
            uint left = field.MultiplyUnchecked(a, slot.Coefficient(second, position));
            if (left != field.MultiplyUnchecked(b, slot.Coefficient(first, position)))
                return true;
        }

        return false;
    }
}
