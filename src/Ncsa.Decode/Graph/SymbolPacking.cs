using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;

namespace Ncsa.Decode.Graph;

/// <summary>
/// How coefficients sit in a row: a bit each over GF(2), least significant first, and otherwise 1, 2 or 4 bytes each.
/// Such a row is also a valid packet of the field, so the kernels work on it directly.
/// </summary>
internal readonly unsafe struct SymbolPacking
{
    private readonly int _shift;
    private readonly uint _mask;

    public SymbolPacking(GaloisField field)
    {
        _shift = field.Order == 2 ? 0 : BitOperations.Log2((uint)field.SymbolBytes * 8);
        _mask = uint.MaxValue >> (32 - Bits);
    }

    /// <summary>The bits that one coefficient takes: 1, 8, 16 or 32.</summary>
    public int Bits => 1 << _shift;

    public bool IsBinary => _shift == 0;

    /// <summary>A coefficient's bits, all set.</summary>
    public uint Mask => _mask;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Bytes(int count) => (int)((((long)count << _shift) + 7) >> 3);

    /// <summary>
    /// Reads up to three bytes past the coefficient, which the slack of a <see cref="NativeBuffer{T}"/> allows.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Get(byte* row, int index)
    {
        long bit = (long)index << _shift;
        return (Unsafe.ReadUnaligned<uint>(row + (bit >> 3)) >> ((int)bit & 7)) & _mask;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(byte* row, int index, uint value)
    {
        if (_shift == 0)
            row[index >> 3] = (byte)((row[index >> 3] & ~(1 << (index & 7))) | (((int)value & 1) << (index & 7)));
        else if (_shift == 3)
            row[index] = (byte)value;
        else if (_shift == 4)
            Unsafe.WriteUnaligned((ushort*)row + index, (ushort)value);
        else
            Unsafe.WriteUnaligned((uint*)row + index, value);
    }

    /// <summary>Writes a whole row, and no byte beyond it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Pack<T>(ReadOnlySpan<T> values, byte* row)
        where T : unmanaged, IBinaryInteger<T>
    {
        if (Bits == 8 * sizeof(T))
        {
            values.CopyTo(new Span<T>(row, values.Length));
            return;
        }

        if (IsBinary && !values.IsEmpty)
            row[(values.Length - 1) >> 3] = 0;
        for (int index = 0; index < values.Length; index++)
            Set(row, index, uint.CreateTruncating(values[index]));
    }
}
