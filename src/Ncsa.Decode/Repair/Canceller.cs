using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Solving;
using Ncsa.Kernels;

namespace Ncsa.Decode.Repair;

/// <summary>Weighs rows so that they sum to zero, by keeping their span in echelon form.</summary>
/// <remarks>
/// Each row comes with a random weight. A row that depends on earlier ones keeps its weight, and <see cref="Cancel"/> chooses
/// those of the others, the pivots. The result is a random one of the combinations that vanish, so a row's weight is zero just if
/// none of them contains it. A weight is itself a short row, which makes several such combinations side by side.
/// </remarks>
/// <param name="arena">The decoder's.</param>
/// <param name="maxBytes">The most memory for the pivots.</param>
internal sealed unsafe class Canceller(Arena arena, long maxBytes = long.MaxValue)
{
    /// <summary>Each row costs a row operation for each pivot, so their number is bounded.</summary>
    public const int MaxRank = 4096;

    // A pivot's row is followed by how much of it the weighted rows so far contain.
    private readonly NativeBuffer<byte> _storage = new(arena);
    private readonly NativeList<Pivot> _pivots = new(arena);

    // For each pivot, the factors of the earlier pivots in its row as it came.
    private readonly NativeBuffer<uint> _factors = new(arena);
    private GaloisField _field = null!;
    private RowEngine _engine = null!;
    private int _rowBytes, _weightBytes, _symbolBits;

    public int Rank => _pivots.Count;

    public void Reset(Decoding decoding, int rowBytes, int weightBytes)
    {
        (_field, _engine, _pivots.Count) = (decoding.Slots.Field, decoding.Engine, 0);
        (_rowBytes, _weightBytes) = (rowBytes, weightBytes);
        _symbolBits = _field.FillsBytes ? _field.SymbolBits : 8;
    }

    /// <summary>Takes in a row, unless there is no room for another pivot.</summary>
    /// <param name="row">The row, which is overwritten.</param>
    /// <param name="weight">Its weight, which <see cref="Cancel"/> may change.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryAdd(byte* row, byte* weight)
    {
        _factors.Reserve(Rank * (Rank + 1) / 2);
        Span<uint> factors = FactorsOf(Rank);
        if (Reduce(row, factors))
        {
            AddToTotals(factors, weight);
            return true;
        }

        if (Rank == MaxRank || (Rank + 1L) * _rowBytes > maxBytes)
            return false;
        (int bit, uint scale) = Normalize(row);
        _storage.Reserve((Rank + 1L) * (_rowBytes + _weightBytes));
        _pivots.Add(new Pivot(bit, scale, (nint)weight));
        NativeMemory.Copy(row, Row(Rank - 1), (nuint)_rowBytes);
        NativeMemory.Clear(Total(Rank - 1), (nuint)_weightBytes);
        return true;
    }

    /// <summary>Whether a row, which is overwritten, is a combination of those taken in.</summary>
    public bool Spans(byte* row)
    {
        _factors.Reserve(Rank * (Rank + 1) / 2);
        return Reduce(row, FactorsOf(Rank));
    }

    /// <summary>Scales a row so that its first symbol other than zero is 1, and says where that is and what it took.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (int Bit, uint Scale) Normalize(byte* row)
    {
        int firstByte = new ReadOnlySpan<byte>(row, _rowBytes).IndexOfAnyExcept((byte)0);
        Debug.Assert(firstByte >= 0);
        int bit = ((8 * firstByte) + BitOperations.TrailingZeroCount(row[firstByte])) & -_symbolBits;
        uint scale = _field.InverseUnchecked(SymbolAt(row, bit));
        _engine.Scale(row, scale, (nuint)_rowBytes);
        return (bit, scale);
    }

    /// <summary>Sets the weights of the rows that became pivots so that all weighted rows sum to zero.</summary>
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

    /// <summary>Takes the pivots out of a row, and returns whether nothing is left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Reduce(byte* row, Span<uint> factors)
    {
        for (int i = 0; i < Rank; i++)
        {
            if ((factors[i] = SymbolAt(row, _pivots.Items[i].Bit)) != 0)
                _engine.MultiplyAdd(row, Row(i), _field.NegateUnchecked(factors[i]), (nuint)_rowBytes);
        }

        return !new ReadOnlySpan<byte>(row, _rowBytes).ContainsAnyExcept((byte)0);
    }

    private byte* Row(int pivot)
    {
        Debug.Assert((uint)pivot < Rank);
        return _storage.Pointer + ((long)pivot * (_rowBytes + _weightBytes));
    }

    private byte* Total(int pivot) => Row(pivot) + _rowBytes;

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
