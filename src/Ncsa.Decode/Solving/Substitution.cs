using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Plans;
using Ncsa.Kernels;

namespace Ncsa.Decode.Solving;

/// <summary>Puts the packets of known users into a received equation.</summary>
internal sealed unsafe class Substitution : IDisposable
{
    private readonly NativeBuffer<int> _rows = new();
    private readonly NativeBuffer<nint> _sources = new();
    private readonly NativeBuffer<uint> _factors = new();

    /// <summary>
    /// Writes an equation's payload less the terms of its known users, and returns the row operations that it took.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int WriteResidual(in SlotData slot, int equation, Decoding decoding, byte* target)
    {
        GaloisField field = decoding.Frame.Field;
        byte** sources = (byte**)_sources.Reserve(slot.Degree + 1);
        uint* factors = _factors.Reserve(slot.Degree + 1);
        var terms = new TermWriter(_rows.Reserve(slot.Degree + 1), factors);
        terms.AddPayload(slot.FirstRow + equation, 1);
        for (int position = 0; position < slot.Degree; position++)
        {
            int user = slot.Users[position];
            uint factor = field.NegateUnchecked(slot.Coefficient(equation, position));
            terms.AddPacket(user, factor * Bit(decoding.Recovered.Contains(user)));
        }

        decoding.ReplayRows.Locate(_rows.Pointer, terms.Count, sources);
        decoding.Engine.Combine(target, sources, factors, (int)terms.Count, (nuint)decoding.Frame.PacketBytes);
        return (int)terms.Count;
    }

    public void Dispose()
    {
        _rows.Dispose();
        _sources.Dispose();
        _factors.Dispose();
    }
}
