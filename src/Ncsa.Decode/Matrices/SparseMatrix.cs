using System.Runtime.InteropServices;
using CommunityToolkit.HighPerformance;

namespace Ncsa.Decode;

/// <summary>
/// A frame as one matrix of equations × users, in compressed rows (CSR), for <see cref="MatrixFrame"/>. It is a view, and copies
/// nothing.
/// </summary>
public readonly ref struct SparseMatrix
{
    /// <summary>The number of users.</summary>
    public int ColumnCount { get; init; }

    /// <summary>Where each row's entries start, from 0, and then where the last row's end.</summary>
    public ReadOnlySpan<int> RowOffsets { get; init; }

    /// <summary>The column of each entry, from 0, in any order within a row.</summary>
    public ReadOnlySpan<int> Columns { get; init; }

    /// <summary>The value of each entry. Give this or <see cref="WideCoefficients"/>.</summary>
    public ReadOnlySpan<byte> Coefficients { get; init; }

    /// <summary>The same in 32 bits, which fields beyond GF(256) need.</summary>
    public ReadOnlySpan<uint> WideCoefficients { get; init; }

    /// <summary>The slot of each row, in any order, though rising is faster. If it is empty, each row is a slot.</summary>
    public ReadOnlySpan<uint> Slots { get; init; }

    /// <summary>A row for each row of the matrix, as long as a packet. It is empty if packets have no bytes.</summary>
    public ReadOnlySpan2D<byte> Payloads { get; init; }

    /// <summary>What errors and results call the first row, column and byte: 0, or 1 as in MATLAB.</summary>
    public int CountFrom { get; init; }

    /// <summary>Whether entries with the same row and column are added up in the field. Otherwise they are refused.</summary>
    public bool SumsRepeats { get; init; }

    /// <summary>The number of equations.</summary>
    public int RowCount => Math.Max(RowOffsets.Length - 1, 0);

    internal uint SlotOf(int row) => Slots.IsEmpty ? (uint)(row + CountFrom) : Slots[row];

    /// <summary>Whichever list of coefficients has this type.</summary>
    internal ReadOnlySpan<T> Values<T>()
        where T : unmanaged =>
        typeof(T) == typeof(byte) ? MemoryMarshal.Cast<byte, T>(Coefficients) : MemoryMarshal.Cast<uint, T>(WideCoefficients);
}
