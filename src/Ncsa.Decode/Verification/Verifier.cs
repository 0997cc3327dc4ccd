using Ncsa.Decode.Dense;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Solving;
using Ncsa.Kernels;

namespace Ncsa.Decode.Verification;

/// <summary>
/// Finds the slots whose equations have no solution once the recovered packets are put in. Each slot is judged alone,
/// whatever values its unrecovered users would need in other slots.
/// </summary>
internal sealed unsafe class Verifier : IDisposable
{
    // Far enough ahead to hide a cache miss on each user's packet.
    private const int PrefetchEdges = 32;

    private readonly Substitution _substitution = new();
    private readonly NativeBuffer<int> _unknown = new();
    private readonly NativeBuffer<byte> _residual = new();
    private readonly DenseSystem _system = new();
    private int[] _slots = [];
    private int _count;

    /// <summary>What the last <see cref="Check"/> found, in slot order.</summary>
    public ReadOnlySpan<int> ContradictingSlots => _slots.AsSpan(0, _count);

    public void Check(Decoding decoding)
    {
        Frame frame = decoding.Frame;
        _count = 0;
        if (frame.PacketBytes == 0)
            return;

        // Room for every slot, so that a damaged frame allocates no more than a sound one.
        if (_slots.Length < frame.SlotCount)
            _slots = GC.AllocateUninitializedArray<int>(frame.SlotCount + frame.SlotCount / 8);
        _residual.Reserve(frame.PacketBytes);

        SlotTable table = frame.Slots;
        for (int index = 0, segment = 0, edge = 0; index < frame.SlotCount; index++, segment = table.Next(segment))
        {
            for (int end = Math.Min(table.Segments[segment].FirstEdge + PrefetchEdges, table.EdgeCount); edge < end; edge++)
                Prefetch.Line(decoding.Packets[table.Users[edge]]);
            if (!IsSolvable(frame.SlotAt(segment), decoding))
                _slots[_count++] = index;
        }
    }

    public void Dispose()
    {
        _substitution.Dispose();
        _unknown.Dispose();
        _residual.Dispose();
        _system.Dispose();
    }

    private static bool Involves(in SlotData slot, int equation, ReadOnlySpan<int> positions)
    {
        foreach (int position in positions)
        {
            if (slot.Coefficient(equation, position) != 0)
                return true;
        }
        return false;
    }

    private bool IsSolvable(in SlotData slot, Decoding decoding)
    {
        ReadOnlySpan<int> unknown = UnrecoveredPositions(slot, decoding.Recovered);
        var residual = new ReadOnlySpan<byte>(_residual.Pointer, decoding.Frame.PacketBytes);
        int open = 0;
        for (int equation = 0; equation < slot.Equations; equation++)
        {
            if (Involves(slot, equation, unknown))
            {
                open++;
                continue;
            }
            _substitution.WriteResidual(slot, equation, decoding, _residual.Pointer);
            if (residual.ContainsAnyExcept((byte)0))
                return false;
        }

        // One equation with an unknown user can always be met.
        return open < 2 || OpenEquationsAgree(slot, open, unknown, decoding);
    }

    /// <summary>Whether every combination of equations that cancels the unrecovered users cancels the payloads too.</summary>
    private bool OpenEquationsAgree(in SlotData slot, int open, ReadOnlySpan<int> unknown, Decoding decoding)
    {
        _system.Reset(decoding.Frame.Field, decoding.Kernel, open, unknown.Length, decoding.Frame.PacketBytes);
        for (int equation = 0, row = 0; row < open; equation++)
        {
            if (!Involves(slot, equation, unknown))
                continue;
            for (int column = 0; column < unknown.Length; column++)
                slot.Packing.Set(_system.Coefficients(row), column, slot.Coefficient(equation, unknown[column]));
            _substitution.WriteResidual(slot, equation, decoding, _system.Payload(row++));
        }
        return _system.IsSolvable();
    }

    private ReadOnlySpan<int> UnrecoveredPositions(in SlotData slot, UserSet recovered)
    {
        int* positions = _unknown.Reserve(slot.Degree);
        int count = 0;
        for (int position = 0; position < slot.Degree; position++)
        {
            if (!recovered.Contains(slot.Users[position]))
                positions[count++] = position;
        }
        return new ReadOnlySpan<int>(positions, count);
    }
}
