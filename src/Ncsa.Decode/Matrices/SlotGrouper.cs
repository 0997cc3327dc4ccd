using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;

namespace Ncsa.Decode.Matrices;

/// <summary>Turns sparse rows, valid and in order of slot, into batches: each row is written out over its slot's users.</summary>
/// <remarks>
/// All slots' users form one list, and all written-out rows another. An entry's <em>place</em> is where its column stands in the
/// first. The invariant is that its value belongs at place + <em>lead</em> in the second, where the lead starts at 0 and grows by
/// a slot's degree with each of that slot's rows but the first.
/// <code>
///   slot        A                 B
///   row         0      1          2
///   column      7  4   4  9       4          users          7 4 9 | 4
///   value       a  b   c  d       e          coefficients   a b 0   0 c d | e
///   place       0  1   1  2       3
///   lead        0  0   3  3       3
/// </code>
/// Rows and slots are a few entries long, so a loop over each would be mispredicted at every end, and cost half as much as
/// decoding. Instead their starts are marked, and the loops run over all entries without a branch.
/// </remarks>
internal sealed unsafe class SlotGrouper(Arena arena)
{
    // Written-out rows can be far larger than sparse ones, so a batch has about this many coefficients.
    private const int BatchCoefficients = 1 << 17;

    // All ones, to serve as a mask.
    private const int OpensSlot = -1;

    private readonly NativeBuffer<uint> _names = new(arena);
    private readonly NativeBuffer<int> _firstRows = new(arena), _firstPlaces = new(arena);
    private readonly NativeBuffer<int> _places = new(arena), _leadSteps = new(arena);
    private readonly NativeBuffer<int> _sightings = new(arena), _users = new(arena);
    private readonly NativeBuffer<byte> _coefficients = new(arena);
    private int _slotCount, _nextSlot, _clock, _sightedColumns;

    /// <summary>For each slot, what the matrix calls it.</summary>
    public uint* Names => _names.Pointer;

    /// <summary>Where each slot's rows start, and then where the last slot's end.</summary>
    public int* FirstRows => _firstRows.Pointer;

    // The same for each slot's users.
    private int* FirstPlaces => _firstPlaces.Pointer;

    public void Begin(in SparseMatrix matrix)
    {
        (_slotCount, _nextSlot) = (FindSlots(matrix), 0);
        FindPlaces(matrix);
    }

    /// <summary>Gives the next batch, valid until the next call. An entry repeated in its row counts as the sum.</summary>
    public bool TryWriteOut<T>(in SparseMatrix matrix, GaloisField field, out SlotBatch batch, out bool hasRepeats)
        where T : unmanaged, IBinaryInteger<T>
    {
        int first = _nextSlot, end = _nextSlot = EndOfBatch(first, out int count);
        Range entries = matrix.RowOffsets[FirstRows[first]]..matrix.RowOffsets[FirstRows[end]];
        ReadOnlySpan<T> values = matrix.Values<T>()[entries];
        Span<int> users = _users.AsSpan(FirstPlaces[end] - FirstPlaces[first]);
        var coefficients = new Span<T>(_coefficients.Fill((long)count * sizeof(T)), count);
        int* places = _places.Pointer + entries.Start.Value;
        FindLeadSteps(matrix.RowOffsets, first, end);
        Scatter(matrix.Columns[entries], values, places, FirstPlaces[first], users, coefficients);

        // A repeat has overwritten an earlier entry, and so left too few that are not zero.
        hasRepeats = coefficients.Length - coefficients.Count(T.Zero) != values.Length - values.Count(T.Zero);
        if (hasRepeats)
            Sum(field, values, places, FirstPlaces[first], coefficients);

        int rows = FirstRows[end] - FirstRows[first];
        batch = new SlotBatch
        {
            UserOffsets = new ReadOnlySpan<int>(FirstPlaces + first, end - first + 1),
            EquationOffsets = new ReadOnlySpan<int>(FirstRows + first, end - first + 1),
            Users = users,
            Coefficients = typeof(T) == typeof(byte) ? MemoryMarshal.AsBytes(coefficients) : [],
            WideCoefficients = typeof(T) == typeof(uint) ? MemoryMarshal.Cast<T, uint>(coefficients) : [],
            Payloads = matrix.Payloads.IsEmpty || rows == 0
                ? default
                : matrix.Payloads.Slice(FirstRows[first], 0, rows, matrix.Payloads.Width),
        };
        return end > first;
    }

    // A clock ticks for each user listed, and a column's sighting is the time at which it was last listed. So a column is new to
    // a slot if its sighting is older than the slot, and nothing is cleared between slots or between matrices.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Place(ReadOnlySpan<int> columns, int* places, int* sightings, int start)
    {
        int now = start, opened = start;
        for (int entry = 0; entry < columns.Length; entry++)
        {
            if ((uint)(entry + RowSorter.Lookahead) < (uint)columns.Length)
                Prefetch.Line(sightings + columns[entry + RowSorter.Lookahead]);
            opened += (now - opened) & *places;
            int column = columns[entry];
            int sighting = sightings[column], isNew = (sighting - opened) >> 31;
            sightings[column] = sighting += (now - sighting) & isNew;
            *places++ = sighting - start;
            now -= isNew;
        }

        return now - start;
    }

    private int FindSlots(in SparseMatrix matrix)
    {
        int rows = matrix.RowCount, slots = 0;
        int* firstRows = _firstRows.Reserve(rows + 1);
        uint* names = _names.Reserve(rows + 1);
        long previous = -1;
        for (int row = 0; row < rows; row++)
        {
            uint name = names[slots] = matrix.SlotOf(row);
            firstRows[slots] = row;
            slots += name != previous ? 1 : 0;
            previous = name;
        }

        firstRows[slots] = rows;
        return slots;
    }

    private void FindPlaces(in SparseMatrix matrix)
    {
        int entries = matrix.Columns.Length;
        if (_clock >= int.MaxValue - entries || matrix.ColumnCount > _sightedColumns)
        {
            _sightings.Fill(matrix.ColumnCount);
            (_clock, _sightedColumns) = (0, matrix.ColumnCount);
        }

        int* firstEntries = _firstPlaces.Reserve(_slotCount + 1), places = _places.Fill(entries + 1L);
        for (int slot = 0; slot <= _slotCount; slot++)
            places[firstEntries[slot] = matrix.RowOffsets[FirstRows[slot]]] = OpensSlot;

        places[entries] = Place(matrix.Columns, places, _sightings.Pointer, start: _clock + 1);
        _clock += places[entries];

        // A slot's first entry is always its first user.
        for (int slot = 0; slot <= _slotCount; slot++)
            FirstPlaces[slot] = places[firstEntries[slot]];
    }

    private int EndOfBatch(int first, out int coefficients)
    {
        int* places = FirstPlaces, rows = FirstRows;
        int end = first, count = 0;
        for (; end < _slotCount && count < BatchCoefficients; end++)
        {
            (int degree, int equations) = (places[end + 1] - places[end], rows[end + 1] - rows[end]);
            if (degree > Limits.MaxSlotUsers)
                throw TooLarge(end, degree, "users", Limits.MaxSlotUsers);
            if (equations > Limits.MaxSlotEquations)
                throw TooLarge(end, equations, "equations", Limits.MaxSlotEquations);
            count += equations * degree;
        }

        coefficients = count;
        return end;
    }

    private InvalidSlotException TooLarge(int slot, int count, string what, int limit) =>
        new(Names[slot], $"{count} {what} in a slot pass the limit of {limit}", exceedsLimit: true);

    // For each entry of the batch, how much the lead grows there.
    private void FindLeadSteps(ReadOnlySpan<int> rowOffsets, int first, int end)
    {
        int* rows = FirstRows, places = FirstPlaces;
        int firstEntry = rowOffsets[rows[first]];
        int* steps = _leadSteps.Fill(rowOffsets[rows[end]] - firstEntry + 1L);
        for (int slot = first, row = rows[first] + 1; slot < end; row++)
        {
            int endsSlot = row == rows[slot + 1] ? 1 : 0;
            steps[rowOffsets[row] - firstEntry] += (places[slot + 1] - places[slot]) & (endsSlot - 1);
            slot += endsSlot;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Scatter<T>(
        ReadOnlySpan<int> columns, ReadOnlySpan<T> values, int* places, int firstPlace, Span<int> users, Span<T> coefficients)
    {
        int* steps = _leadSteps.Pointer;
        values = values[..columns.Length];
        for (int entry = 0, lead = 0; entry < columns.Length; entry++)
        {
            int place = places[entry] - firstPlace;
            lead += steps[entry];
            (users[place], coefficients[place + lead]) = (columns[entry], values[entry]);
        }
    }

    private void Sum<T>(GaloisField field, ReadOnlySpan<T> values, int* places, int firstPlace, Span<T> coefficients)
        where T : unmanaged, IBinaryInteger<T>
    {
        coefficients.Clear();
        for (int entry = 0, lead = 0; entry < values.Length; entry++)
        {
            lead += _leadSteps.Pointer[entry];
            ref T sum = ref coefficients[places[entry] - firstPlace + lead];
            sum = T.CreateTruncating(field.Add(uint.CreateTruncating(sum), uint.CreateTruncating(values[entry])));
        }
    }
}
