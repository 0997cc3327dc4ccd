using Ncsa.Decode.Solving;

namespace Ncsa.Decode.Reference;

/// <summary>
/// The batched algorithm as Yang, Chen, Liew and You state it: in every iteration, for every batch, substitute the known packets
/// and run Gauss-Jordan elimination from scratch. It is the yardstick for the fast path, so it is plain rather than quick.
/// </summary>
internal sealed class ReferenceSolver(int maxIterations) : ISolver
{
    public unsafe void Solve(Decoding decoding)
    {
        Frame frame = decoding.Frame;
        var field = new ReferenceField(frame.Field.Order, frame.Field.Polynomial);
        var known = new byte[]?[frame.UserCount];
        while (decoding.Outcome.Iterations < maxIterations)
        {
            var found = new Dictionary<int, byte[]>();
            foreach (Slot slot in frame)
            {
                decoding.Cancellation.ThrowIfCancellationRequested();
                decoding.Outcome.RowOperations += new Batch(slot, field, frame.PacketBytes, known).Solve(found);
            }

            if (found.Count == 0)
                break;

            decoding.Outcome.Iterations++;
            foreach ((int user, byte[] packet) in found)
            {
                known[user] = packet;
                decoding.Recovered.Add(user);
                packet.CopyTo(new Span<byte>(decoding.Packets[user], packet.Length));
            }
        }
    }

    private sealed record Equation(uint[] Coefficients, byte[] Payload);

    /// <summary>One slot's linear system in one iteration.</summary>
    private struct Batch(Slot slot, ReferenceField field, int packetBytes, byte[]?[] known)
    {
        private long _rowOperations;

        /// <summary>Adds the users that the batch determines, and returns the row operations that it took.</summary>
        public long Solve(Dictionary<int, byte[]> found)
        {
            if (!HasUnknownUser())
                return 0;

            var equations = new Equation[slot.EquationCount];
            for (int i = 0; i < equations.Length; i++)
                equations[i] = Substitute(i);
            Eliminate(equations);

            foreach (Equation equation in equations)
            {
                if (equation.Coefficients.Count(coefficient => coefficient != 0) == 1)
                    found.TryAdd(slot.GetUser(Array.IndexOf(equation.Coefficients, 1u)), equation.Payload);
            }

            return packetBytes == 0 ? 0 : _rowOperations;
        }

        private readonly bool HasUnknownUser()
        {
            for (int position = 0; position < slot.Degree; position++)
            {
                if (known[slot.GetUser(position)] is null)
                    return true;
            }

            return false;
        }

        private Equation Substitute(int index)
        {
            var equation = new Equation(new uint[slot.Degree], new byte[packetBytes]);
            slot.CopyPayload(index, equation.Payload);
            _rowOperations++;
            for (int position = 0; position < slot.Degree; position++)
            {
                uint coefficient = slot.GetCoefficient(index, position);
                if (known[slot.GetUser(position)] is not { } packet)
                {
                    equation.Coefficients[position] = coefficient;
                }
                else if (coefficient != 0)
                {
                    field.SubtractMultiple(equation.Payload, packet, coefficient);
                    _rowOperations++;
                }
            }

            return equation;
        }

        private void Eliminate(Equation[] equations)
        {
            foreach (Equation pivot in equations)
            {
                int position = Array.FindIndex(pivot.Coefficients, coefficient => coefficient != 0);
                if (position < 0)
                    continue;

                if (pivot.Coefficients[position] != 1)
                    Scale(pivot, field.Inverse(pivot.Coefficients[position]));
                foreach (Equation other in equations)
                {
                    if (!ReferenceEquals(other, pivot) && other.Coefficients[position] != 0)
                        SubtractMultiple(other, pivot, other.Coefficients[position]);
                }
            }
        }

        private void Scale(Equation equation, uint factor)
        {
            for (int i = 0; i < equation.Coefficients.Length; i++)
                equation.Coefficients[i] = field.Multiply(factor, equation.Coefficients[i]);
            field.Scale(equation.Payload, factor);
            _rowOperations++;
        }

        private void SubtractMultiple(Equation target, Equation source, uint factor)
        {
            for (int i = 0; i < target.Coefficients.Length; i++)
                target.Coefficients[i] = field.Subtract(target.Coefficients[i], field.Multiply(factor, source.Coefficients[i]));
            field.SubtractMultiple(target.Payload, source.Payload, factor);
            _rowOperations++;
        }
    }
}
