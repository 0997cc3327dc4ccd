using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Dense;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Solving;
using Ncsa.Decode.Verification;
using Ncsa.Kernels;

namespace Ncsa.Decode.Inactivation;

/// <summary>Moves right sides into a system whose rows are parities, and solutions out of a dense one.</summary>
internal sealed unsafe class RightSides(Arena arena, DenseSystem dense)
{
    private readonly Residuals _residuals = new(arena);

    /// <summary>Gives some rows the residuals of a range of parities, and returns the row operations that it took.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Load(Rows sides, ParityList parities, int first, int end, in ReplayRows rows)
    {
        long rowOperations = 0;
        for (int done = 0; first + done < end; done += _residuals.Count)
        {
            _residuals.Compute(parities, first + done, end, rows);
            rowOperations += _residuals.RowOperations;
            for (int i = 0; i < _residuals.Count; i++)
                NativeMemory.Copy(_residuals[i], sides[done + i], (nuint)rows.PacketBytes);
        }

        return rowOperations;
    }

    /// <summary>Writes the value that a pivot's unknown needs to cancel the right sides, once the system is reduced.</summary>
    public void Store(int pivot, byte* target, int bytes, Decoding decoding)
    {
        GaloisField field = decoding.Slots.Field;
        NativeMemory.Copy(dense.Payload(dense.PivotRow(pivot)), target, (nuint)bytes);
        if (field.IsOddPrime)
            decoding.Engine.Scale(target, field.NegateUnchecked(1), (nuint)bytes);
    }
}
