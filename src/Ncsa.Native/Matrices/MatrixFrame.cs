using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Native.Matrices;

/// <summary>
/// Makes a frame of a sparse matrix. A slot's users are the columns that any of its rows has, and its rows are written out
/// over just those.
/// </summary>
internal sealed unsafe class MatrixFrame : IDisposable
{
    // Written-out rows can be far larger than sparse ones, so the frame gets them in batches of about this many coefficients.
    private const int BatchCoefficients = 1 << 20;

    private readonly Frame _frame = new(GaloisField.Binary, packetBytes: 0, userCount: 0);
    private readonly RowSorter _sorter = new();
    private readonly Scratch<int> _rowOffsets = new(), _userOffsets = new(), _users = new(), _sightings = new();
    private readonly Scratch<uint> _names = new();
    private readonly Scratch<ushort> _positions = new();
    private readonly Scratch<byte> _coefficients = new();
    private int _clock;

    /// <summary>The frame reads the matrix's payloads in place, so it is good only during the caller's call.</summary>
    public Frame Load(in NativeMatrix matrix, FrameDecoder decoder)
    {
        int users = Arguments.Count(matrix.ColumnCount, "The number of columns", Limits.MaxUsers);
        _frame.Reset(Arguments.Field(matrix.Field, matrix.Polynomial), Arguments.PacketBytes(matrix.PacketBytes), users);
        Arguments.OneOf(
            matrix.Coefficients, matrix.WideCoefficients, int.CreateSaturating(matrix.EntryCount),
            "coefficients and wide_coefficients");
        if (matrix.WideCoefficients is null)
            Load(new SparseRows<byte>(matrix, matrix.Coefficients, _frame), decoder);
        else
            Load(new SparseRows<uint>(matrix, matrix.WideCoefficients, _frame), decoder);
        return _frame;
    }

    /// <summary>What the matrix calls a slot of the frame.</summary>
    public uint NameOf(int slot) => _names.Items[slot];

    public void Dispose()
    {
        ReadOnlySpan<IDisposable> parts =
            [_frame, _sorter, _rowOffsets, _userOffsets, _users, _names, _sightings, _positions, _coefficients];
        foreach (IDisposable part in parts)
            part.Dispose();
    }

    private void Load<T>(SparseRows<T> given, FrameDecoder decoder)
        where T : unmanaged, IBinaryInteger<T>
    {
        SparseRows<T> rows = Sequences.FirstFall(given.Slots) < 0 ? given : _sorter.Sort(given);
        if (!rows.Payloads.IsEmpty)
        {
            long bytes = ((rows.Count - 1L) * rows.PayloadStride) + _frame.PacketBytes;
            _frame.UsePayloadMemory(Unsafe.AsPointer(ref rows.Payloads.DangerousGetReference()), bytes, rows.PayloadStride);
        }

        int slots = FindSlots(rows);
        FindPositions(rows, slots);
        try
        {
            for (int first = 0; first < slots;)
                first = AddBatch(rows, first, slots, decoder);
        }
        catch (InvalidSlotException)
        {
            given.CheckPayloads(_frame.Field);
            throw;
        }
    }

    private int FindSlots<T>(SparseRows<T> rows)
        where T : unmanaged, IBinaryInteger<T>
    {
        int* offsets = _rowOffsets.Reserve(rows.Count + 1);
        uint* names = _names.Reserve(rows.Count + 1);
        int slots = 0;
        long previous = -1;
        for (int row = 0; row < rows.Count; row++)
        {
            uint name = names[slots] = rows.SlotOf(row);
            offsets[slots] = row;
            slots += name != previous ? 1 : 0;
            previous = name;
        }

        offsets[slots] = rows.Count;
        return slots;
    }

    // Gives each entry the position of its column among its slot's users. A slot opens at a time that is its first entry on a
    // clock that never restarts, and a column's sighting is that time plus its position. So a column is new to a slot if its
    // sighting is older than the slot, and nothing is cleared between slots or between matrices.
    private void FindPositions<T>(SparseRows<T> rows, int slots)
        where T : unmanaged, IBinaryInteger<T>
    {
        if (_clock >= int.MaxValue - rows.Columns.Length)
        {
            _sightings.Dispose();
            _clock = 0;
        }

        int* sightings = _sightings.Reserve(_frame.UserCount), slotRows = _rowOffsets.Items;
        int* offsets = _userOffsets.Reserve(slots + 1);
        ushort* positions = _positions.Reserve(rows.Columns.Length);
        int start = _clock + 1;
        _clock += rows.Columns.Length;

        offsets[0] = 0;
        for (int slot = 0, first = 0; slot < slots; slot++)
        {
            int end = rows.Offsets[slotRows[slot + 1]], equations = slotRows[slot + 1] - slotRows[slot];
            int degree = Place(rows.Columns[first..], end - first, start + first, sightings, positions + first);
            if (degree > Limits.MaxSlotUsers || equations > Limits.MaxSlotEquations)
            {
                SlotArguments.CheckLimit(NameOf(slot), (nuint)degree, Limits.MaxSlotUsers, "users");
                SlotArguments.CheckLimit(NameOf(slot), (nuint)equations, Limits.MaxSlotEquations, "equations");
            }

            offsets[slot + 1] = offsets[slot] + degree;
            first = end;
        }
    }

    // Whether a column is new goes either way at random, so there is no branch on it.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Place(ReadOnlySpan<int> columns, int count, int opened, int* sightings, ushort* positions)
    {
        int degree = 0;
        for (int entry = 0; entry < count; entry++)
        {
            if ((uint)(entry + Cache.Lookahead) < (uint)columns.Length)
                Cache.Prefetch(sightings + columns[entry + Cache.Lookahead]);
            int column = columns[entry];
            int age = sightings[column] - opened, isNew = age >> 31;
            int position = (degree & isNew) | (age & ~isNew);
            sightings[column] = opened + position;
            positions[entry] = (ushort)position;
            degree -= isNew;
        }

        return degree;
    }

    private int AddBatch<T>(SparseRows<T> rows, int first, int slots, FrameDecoder decoder)
        where T : unmanaged, IBinaryInteger<T>
    {
        int* slotRows = _rowOffsets.Items, offsets = _userOffsets.Items;
        int end = first, count = 0;
        for (; end < slots && count < BatchCoefficients; end++)
            count += (slotRows[end + 1] - slotRows[end]) * (offsets[end + 1] - offsets[end]);

        var coefficients = new Span<T>(_coefficients.Reserve((long)count * sizeof(T)), count);
        Span<int> users = _users.AsSpan(offsets[end] - offsets[first]);
        WriteOut(rows, first, end, users, coefficients);
        decoder.AddSlots(_frame, new SlotBatch
        {
            UserOffsets = new ReadOnlySpan<int>(offsets + first, end - first + 1),
            EquationOffsets = new ReadOnlySpan<int>(slotRows + first, end - first + 1),
            Users = users,
            Coefficients = typeof(T) == typeof(byte) ? MemoryMarshal.AsBytes(coefficients) : [],
            WideCoefficients = typeof(T) == typeof(uint) ? MemoryMarshal.Cast<T, uint>(coefficients) : [],
            Payloads = rows.Payloads.IsEmpty
                ? default
                : rows.Payloads.Slice(slotRows[first], 0, slotRows[end] - slotRows[first], rows.Payloads.Width),
        });
        return end;
    }

    private void WriteOut<T>(SparseRows<T> rows, int first, int end, Span<int> users, Span<T> coefficients)
        where T : unmanaged, IBinaryInteger<T>
    {
        int* slotRows = _rowOffsets.Items, offsets = _userOffsets.Items;
        ReadOnlySpan<int> entries = rows.Offsets;
        coefficients.Clear();
        fixed (int* columns = rows.Columns, batchUsers = users)
        fixed (T* values = rows.Coefficients, batchCoefficients = coefficients)
        {
            T* written = batchCoefficients;
            ushort* positions = _positions.Items;
            for (int slot = first, row = slotRows[first]; slot < end; row++)
            {
                int* slotUsers = batchUsers + (offsets[slot] - offsets[first]);
                for (nint entry = entries[row], last = entries[row + 1]; entry < last; entry++)
                {
                    nint position = positions[entry];
                    Debug.Assert(position < offsets[slot + 1] - offsets[slot]);
                    (slotUsers[position], written[position]) = (columns[entry], values[entry]);
                }

                written += offsets[slot + 1] - offsets[slot];
                slot += row + 1 == slotRows[slot + 1] ? 1 : 0;
            }
        }

        // An entry that is repeated in its row overwrites the earlier one.
        ReadOnlySpan<T> given = rows.Coefficients[entries[slotRows[first]]..entries[slotRows[end]]];
        if (coefficients.Length - coefficients.Count(T.Zero) != given.Length - given.Count(T.Zero))
            rows.CheckDistinctColumns();
    }
}
