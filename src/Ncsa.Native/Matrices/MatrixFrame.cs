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
/// <remarks>
/// Rows and slots are a few entries long, so a loop over each would be mispredicted at every end, and cost half as much as
/// decoding. Instead their starts are marked, and the loops run over all entries without a branch.
/// </remarks>
internal sealed unsafe class MatrixFrame : IDisposable
{
    // Written-out rows can be far larger than sparse ones, so the frame gets them in batches of about this many coefficients.
    private const int BatchCoefficients = 1 << 17;

    // All ones, to serve as a mask.
    private const int OpensSlot = -1;

    private readonly Frame _frame = new(GaloisField.Binary, packetBytes: 0, userCount: 0);
    private readonly RowSorter _sorter = new();
    private readonly Scratch<int> _rowOffsets = new(), _userOffsets = new(), _users = new(), _sightings = new();
    private readonly Scratch<uint> _names = new();
    private readonly Scratch<int> _places = new(), _steps = new();
    private readonly Scratch<byte> _coefficients = new();
    private int _clock, _countFrom;
    private bool _isSorted;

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

    /// <summary>What the matrix calls an equation of the frame.</summary>
    public uint RowOf(int slot, int equation)
    {
        int row = _rowOffsets.Items[slot] + equation;
        return (uint)((_isSorted ? row : _sorter.OriginOf(row)) + _countFrom);
    }

    public void Dispose()
    {
        ReadOnlySpan<IDisposable> parts =
            [_frame, _sorter, _rowOffsets, _userOffsets, _users, _names, _sightings, _places, _steps, _coefficients];
        foreach (IDisposable part in parts)
            part.Dispose();
    }

    private void Load<T>(SparseRows<T> given, FrameDecoder decoder)
        where T : unmanaged, IBinaryInteger<T>
    {
        (_isSorted, _countFrom) = (Sequences.FirstFall(given.Slots) < 0, given.CountFrom);
        SparseRows<T> rows = _isSorted ? given : _sorter.Sort(given);
        if (!rows.Payloads.IsEmpty)
        {
            long bytes = ((rows.Count - 1L) * rows.PayloadStride) + _frame.PacketBytes;
            _frame.UsePayloadMemory(Unsafe.AsPointer(ref rows.Payloads.DangerousGetReference()), bytes, rows.PayloadStride);
        }

        int slots = FindSlots(rows);
        FindUsers(rows, slots);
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

    // Finds the place of each entry's column in the list of all slots' users.
    private void FindUsers<T>(SparseRows<T> rows, int slots)
        where T : unmanaged, IBinaryInteger<T>
    {
        int entries = rows.Columns.Length;
        if (_clock >= int.MaxValue - entries)
        {
            _sightings.Dispose();
            _clock = 0;
        }

        int* slotRows = _rowOffsets.Items, offsets = _userOffsets.Reserve(slots + 1);
        Span<int> places = _places.AsSpan(entries + 1);
        places.Clear();
        for (int slot = 0; slot <= slots; slot++)
            places[offsets[slot] = rows.Offsets[slotRows[slot]]] = OpensSlot;

        int* sightings = _sightings.Reserve(_frame.UserCount);
        places[entries] = Place(rows.Columns, _places.Items, sightings, start: _clock + 1);
        _clock += places[entries];

        // A slot's first entry is always its first user.
        for (int slot = 0; slot <= slots; slot++)
            offsets[slot] = places[offsets[slot]];
    }

    // A clock ticks for each user listed, and a column's sighting is the time at which it was last listed. So a column is new to
    // a slot if its sighting is older than the slot, and nothing is cleared between slots or between matrices.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Place(ReadOnlySpan<int> columns, int* places, int* sightings, int start)
    {
        int now = start, opened = start;
        for (int entry = 0; entry < columns.Length; entry++)
        {
            if ((uint)(entry + Cache.Lookahead) < (uint)columns.Length)
                Cache.Prefetch(sightings + columns[entry + Cache.Lookahead]);
            opened += (now - opened) & *places;
            int column = columns[entry];
            int sighting = sightings[column], isNew = (sighting - opened) >> 31;
            sightings[column] = sighting += (now - sighting) & isNew;
            *places++ = sighting - start;
            now -= isNew;
        }

        return now - start;
    }

    private int AddBatch<T>(SparseRows<T> rows, int first, int slots, FrameDecoder decoder)
        where T : unmanaged, IBinaryInteger<T>
    {
        int* slotRows = _rowOffsets.Items, offsets = _userOffsets.Items;
        int end = first, count = 0;
        for (; end < slots && count < BatchCoefficients; end++)
        {
            (int degree, int equations) = (offsets[end + 1] - offsets[end], slotRows[end + 1] - slotRows[end]);
            if (degree > Limits.MaxSlotUsers || equations > Limits.MaxSlotEquations)
            {
                SlotArguments.CheckLimit(NameOf(end), (nuint)degree, Limits.MaxSlotUsers, "users");
                SlotArguments.CheckLimit(NameOf(end), (nuint)equations, Limits.MaxSlotEquations, "equations");
            }

            count += equations * degree;
        }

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
        Range entries = rows.Offsets[slotRows[first]]..rows.Offsets[slotRows[end]];
        ReadOnlySpan<T> values = rows.Coefficients[entries];

        // A coefficient lies ahead of its user by a lead that grows by the degree with each further row of a slot.
        Span<int> steps = _steps.AsSpan(values.Length + 1);
        steps.Clear();
        for (int slot = first, row = slotRows[first] + 1; slot < end; row++)
        {
            int endsSlot = row == slotRows[slot + 1] ? 1 : 0;
            steps[rows.Offsets[row] - entries.Start.Value] += (offsets[slot + 1] - offsets[slot]) & (endsSlot - 1);
            slot += endsSlot;
        }

        coefficients.Clear();
        Scatter(rows.Columns[entries], values, _places.Items + entries.Start.Value, offsets[first], users, coefficients);

        // An entry that is repeated in its row overwrites the earlier one.
        if (coefficients.Length - coefficients.Count(T.Zero) != values.Length - values.Count(T.Zero))
            rows.CheckDistinctColumns();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Scatter<T>(
        ReadOnlySpan<int> columns, ReadOnlySpan<T> values, int* places, int firstPlace, Span<int> users, Span<T> coefficients)
    {
        int* steps = _steps.Items;
        values = values[..columns.Length];
        for (int entry = 0, lead = 0; entry < columns.Length; entry++)
        {
            int place = places[entry] - firstPlace;
            lead += steps[entry];
            (users[place], coefficients[place + lead]) = (columns[entry], values[entry]);
        }
    }
}
