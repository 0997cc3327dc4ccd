using System.Runtime.InteropServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Solving;

namespace Ncsa.Decode.Dense;

/// <summary>
/// Elimination of the whole frame as one dense system, with a row for each equation and a column for each user.
/// It is the baseline for the other decoders, so on purpose it does no sparse preprocessing.
/// </summary>
internal sealed unsafe class GaussianSolver(Arena arena, long maxBytes) : ISolver
{
    private readonly DenseSystem _system = new(arena);

    public void Solve(Decoding decoding)
    {
        Frame frame = decoding.Frame;
        long needed = DenseSystem.BytesNeeded(frame.Field, frame.EquationCount, frame.UserCount, frame.PacketBytes);
        if (needed > maxBytes)
            throw new FrameTooLargeException(frame, needed, maxBytes);

        _system.Reset(frame.Field, decoding.Kernel, frame.EquationCount, frame.UserCount, frame.PacketBytes);
        Load(frame);
        _system.Reduce(decoding.Cancellation);
        int recovered = Store(decoding);
        if (frame.PacketBytes > 0)
            decoding.Outcome.RowOperations = frame.EquationCount + _system.RowOperations + recovered;
    }

    private void Load(Frame frame)
    {
        for (int segment = 0, row = 0; segment < frame.Slots.SegmentCount; segment = frame.Slots.Next(segment))
        {
            SlotData slot = frame.SlotAt(segment);
            for (int equation = 0; equation < slot.Equations; equation++, row++)
            {
                for (int position = 0; position < slot.Degree; position++)
                    slot.Packing.Set(_system.Coefficients(row), slot.Users[position], slot.Coefficient(equation, position));
                NativeMemory.Copy(frame.Payloads.Rows[slot.FirstRow + equation], _system.Payload(row), (nuint)frame.PacketBytes);
            }
        }
    }

    private int Store(Decoding decoding)
    {
        int recovered = 0;
        for (int pivot = 0; pivot < _system.Rank; pivot++)
        {
            int user = _system.PivotColumn(pivot);
            if (!_system.IsDetermined(user))
                continue;
            byte* packet = _system.Payload(_system.PivotRow(pivot));
            NativeMemory.Copy(packet, decoding.Packets[user], (nuint)decoding.Frame.PacketBytes);
            decoding.Recovered.Add(user);
            recovered++;
        }
        return recovered;
    }
}
