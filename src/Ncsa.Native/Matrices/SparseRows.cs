using System.Numerics;
using CommunityToolkit.HighPerformance;
using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Native.Matrices;

/// <summary>The arrays of an <c>ncsa_matrix</c>. Its errors speak of rows and columns, as its caller does.</summary>
/// <typeparam name="T">A coefficient: <see cref="byte"/> or <see cref="uint"/>.</typeparam>
internal readonly unsafe ref struct SparseRows<T>
    where T : unmanaged, IBinaryInteger<T>
{
    /// <summary>Checks all that can be checked before the rows are grouped.</summary>
    public SparseRows(in NativeMatrix matrix, T* coefficients, Frame frame)
    {
        int rows = Arguments.Count(matrix.RowCount, "The number of rows", Limits.MaxEquations);
        int entries = Arguments.Count(matrix.EntryCount, "The number of entries", int.MaxValue - 1);
        CountFrom = Arguments.Count(matrix.CountFrom, "count_from", limit: 1);
        Offsets = rows == 0 ? [0] : Arguments.Array(matrix.RowOffsets, rows + 1, "row_offsets");
        Columns = Arguments.Array(matrix.Columns, entries, "columns");
        Coefficients = new ReadOnlySpan<T>(coefficients, entries);
        Slots = matrix.Slots is null ? [] : new ReadOnlySpan<uint>(matrix.Slots, rows);
        Payloads = Arguments.Rows(matrix.Payloads, rows, frame.PacketBytes, matrix.PayloadStride, "payloads");
        PayloadStride = Arguments.Stride(matrix.PayloadStride, frame.PacketBytes, "payloads");
        CheckOffsets();
        CheckEntries(frame.Field, frame.UserCount);
    }

    public int Count => Offsets.Length - 1;

    public int CountFrom { get; }

    public ReadOnlySpan<int> Offsets { get; init; }

    public ReadOnlySpan<int> Columns { get; init; }

    public ReadOnlySpan<T> Coefficients { get; init; }

    /// <summary>Empty if each row is a slot.</summary>
    public ReadOnlySpan<uint> Slots { get; init; }

    public ReadOnlySpan2D<byte> Payloads { get; init; }

    public int PayloadStride { get; init; }

    /// <summary>Where the caller has each row. Empty if they have not been moved.</summary>
    public ReadOnlySpan<int> Origins { get; init; }

    public uint SlotOf(int row) => Slots.IsEmpty ? (uint)(row + CountFrom) : Slots[row];

    /// <summary>The frame checks the payloads as it takes them. This says in the caller's terms what it found.</summary>
    public void CheckPayloads(GaloisField field)
    {
        for (int row = 0; row < Payloads.Height; row++)
        {
            if (field.IndexOfInvalidSymbol(Payloads.GetRowSpan(row)) is >= 0 and int bad)
                throw Malformed(row, $"payload byte {bad + CountFrom} is {Payloads[row, bad]}, which is not in {field}");
        }
    }

    /// <summary>Slow, and so only for when a row is known to have a column twice.</summary>
    public void CheckDistinctColumns()
    {
        HashSet<int> seen = [];
        for (int row = 0; row < Count; row++)
        {
            ReadOnlySpan<int> columns = Columns[Offsets[row]..Offsets[row + 1]];
            foreach (int column in columns)
            {
                if (!seen.Add(column))
                    throw Malformed(row, $"column {column + CountFrom} appears twice");
            }

            foreach (int column in columns)
                seen.Remove(column);
        }
    }

    private RefusalException Malformed(int row, string reason) =>
        new(Status.Slot, $"Row {(Origins.IsEmpty ? row : Origins[row]) + CountFrom}: {reason}.");

    private void CheckOffsets()
    {
        if (Offsets[0] != 0 || Offsets[^1] != Columns.Length)
            throw new ArgumentException($"Row offsets run from {Offsets[0]} to {Offsets[^1]}, not from 0 to {Columns.Length}.");
        if (Sequences.FirstFall(Offsets) is >= 0 and int row)
            throw Malformed(row, $"it starts at offset {Offsets[row]} and ends at {Offsets[row + 1]}");
    }

    private void CheckEntries(GaloisField field, int columnCount)
    {
        int bad = columnCount > 0 ? Columns.IndexOfAnyExceptInRange(0, columnCount - 1) : Columns.Length - 1;
        if (bad >= 0)
            throw Malformed(RowOf(bad), $"there is no column {(long)Columns[bad] + CountFrom} among {columnCount}");

        bad = Coefficients.IndexOfAnyExceptInRange(T.Zero, T.CreateSaturating(field.Order - 1));
        if (bad >= 0)
            throw Malformed(RowOf(bad), $"column {Columns[bad] + CountFrom} is {Coefficients[bad]}, which is not in {field}");
    }

    private int RowOf(int entry) => Offsets.IndexOfAnyInRange(entry + 1, int.MaxValue) - 1;
}
