using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Solving;
using Ncsa.Kernels;

namespace Ncsa.Decode.Repair;

/// <summary>
/// The span of the residuals of failing parities, in echelon form. Its rank is the number of errors, while they are independent.
/// It is there to weigh the parities so that their residuals cancel.
/// </summary>
/// <param name="arena">The decoder's.</param>
/// <param name="maxBytes">The most memory for its rows.</param>
internal sealed unsafe class ErrorSpace(Arena arena, long maxBytes)
{
    /// <summary>Each failing parity costs a row operation for each error, so their number is bounded.</summary>
    public const int MaxRank = 4096;

    // A pivot's row is followed by how much of it the weighted residuals so far contain.
    private readonly NativeBuffer<byte> _storage = new(arena);
    private readonly NativeList<Pivot> _pivots = new(arena);

    // For each pivot, the factors of the earlier rows in its parity's residual.
    private readonly NativeBuffer<uint> _factors = new(arena);
    private GaloisField _field = null!;
    private RowEngine _engine = null!;
    private int _packetBytes, _weightBytes, _symbolBits;

    public int Rank => _pivots.Count;

    public void Reset(Decoding decoding, int weightBytes)
    {
        (_field, _engine, _pivots.Count) = (decoding.Slots.Field, decoding.Engine, 0);
        (_packetBytes, _weightBytes) = (decoding.Frame.PacketBytes, weightBytes);
        _symbolBits = _field.FillsBytes ? _field.SymbolBits : 8;
    }

    /// <summary>Takes in a failing parity, unless there is no room for another error.</summary>
    /// <param name="residual">Its residual, which is overwritten.</param>
    /// <param name="weight">Its weight, which <see cref="Cancel"/> may change.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryAdd(byte* residual, byte* weight)
    {
        _factors.Reserve(Rank * (Rank + 1) / 2);
        Span<uint> factors = FactorsOf(Rank);
        for (int i = 0; i < Rank; i++)
        {
            if ((factors[i] = SymbolAt(residual, _pivots.Items[i].Bit)) != 0)
                _engine.MultiplyAdd(residual, Row(i), _field.NegateUnchecked(factors[i]), (nuint)_packetBytes);
        }

        int firstByte = new ReadOnlySpan<byte>(residual, _packetBytes).IndexOfAnyExcept((byte)0);
        if (firstByte < 0)
        {
            AddToTotals(factors, weight);
            return true;
        }

        if (Rank == MaxRank || (Rank + 1L) * _packetBytes > maxBytes)
            return false;
        int bit = ((8 * firstByte) + BitOperations.TrailingZeroCount(residual[firstByte])) & -_symbolBits;
        uint scale = _field.InverseUnchecked(SymbolAt(residual, bit));
        _engine.Scale(residual, scale, (nuint)_packetBytes);
        _storage.Reserve((Rank + 1L) * (_packetBytes + _weightBytes));
        _pivots.Add(new Pivot(bit, scale, (nint)weight));
        NativeMemory.Copy(residual, Row(Rank - 1), (nuint)_packetBytes);
        NativeMemory.Clear(Total(Rank - 1), (nuint)_weightBytes);
        return true;
    }

    /// <summary>Sets the weights of the parities that became pivots so that all weighted residuals sum to zero.</summary>
    public void Cancel()
    {
        for (int i = Rank - 1; i >= 0; i--)
        {
            byte* weight = (byte*)_pivots.Items[i].Weight;
            NativeMemory.Copy(Total(i), weight, (nuint)_weightBytes);
            _engine.Scale(weight, _field.NegateUnchecked(_pivots.Items[i].Scale), (nuint)_weightBytes);
            AddToTotals(FactorsOf(i), weight);
        }
    }

    private byte* Row(int pivot)
    {
        Debug.Assert((uint)pivot < Rank);
        return _storage.Pointer + ((long)pivot * (_packetBytes + _weightBytes));
    }

    private byte* Total(int pivot) => Row(pivot) + _packetBytes;

    private Span<uint> FactorsOf(int pivot) => new(_factors.Pointer + (pivot * (pivot - 1) / 2), pivot);

    // Reads up to three bytes past the row, within its buffer's slack.
    private uint SymbolAt(byte* row, int bit) =>
        (Unsafe.ReadUnaligned<uint>(row + (bit >> 3)) >> (bit & 7)) & (uint.MaxValue >> (32 - _symbolBits));

    private void AddToTotals(ReadOnlySpan<uint> factors, byte* weight)
    {
        for (int i = 0; i < factors.Length; i++)
        {
            if (factors[i] != 0)
                _engine.MultiplyAdd(Total(i), weight, factors[i], (nuint)_weightBytes);
        }
    }

    private readonly record struct Pivot(int Bit, uint Scale, nint Weight);
}
