using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;
using Ncsa.Kernels;

namespace Ncsa.Decode.Graph;

/// <summary>The structure of some slots in three lists: their records, their users, and their coefficients.</summary>
/// <remarks>
/// Slots are added in three moves: <see cref="Reserve"/>, writing them, and <see cref="Commit"/>. Until the last, the table is as
/// it was. A frame never retires a slot, so its segments and edges are numbered from 0 without gaps.
/// </remarks>
internal sealed unsafe class SlotTable(Arena arena)
{
    private readonly NativeBuffer<Segment> _segments = new(arena);
    private readonly NativeBuffer<int> _users = new(arena);
    private readonly NativeBuffer<uint> _coefficients = new(arena);
    private Ring _segmentRing, _edgeRing, _wordRing;
    private Extent _held;

    public GaloisField Field { get; private set; } = null!;

    public SymbolPacking Packing { get; private set; }

    public ref readonly Extent Held => ref _held;

    public int SlotCount => (int)_held.Slots;

    public int SegmentCount => (int)_held.Segments;

    public int EdgeCount => (int)_held.Edges;

    public int EquationCount => (int)_held.Equations;

    public bool HasWideSlots => _held.WideSlots > 0;

    public Segment* Segments => _segments.Pointer;

    /// <summary>The user at each edge, slot after slot.</summary>
    public int* Users => _users.Pointer;

    public uint* CoefficientWords => _coefficients.Pointer;

    public void Reset(GaloisField field)
    {
        (Field, Packing) = (field, new SymbolPacking(field));
        _segmentRing = _edgeRing = _wordRing = default;
        _held = default;
        Reserve(default);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Extent ExtentOf(int degree, int equations)
    {
        bool isWide = Segment.NeedsElimination(degree, equations);
        long words = Packing.IsBinary && !isWide ? 0 : (((long)Packing.Bytes(degree) * equations) + 3) >> 2;
        return new Extent(1, Segment.CountFor(degree), degree, equations, words, Bit(isWide));
    }

    /// <summary>
    /// Makes room for more slots, which may move the lists, and returns where they go. The row is the caller's to set.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Place Reserve(in Extent slots)
    {
        long segment = _segmentRing.Reserve(slots.Segments), edge = _edgeRing.Reserve(slots.Edges);
        long word = _wordRing.Reserve(slots.Words);
        Debug.Assert(segment + slots.Segments <= Edge.SegmentOf(Edge.Limit) && edge + slots.Edges <= int.MaxValue);
        _segments.Reserve(segment + slots.Segments);
        _users.Reserve(edge + slots.Edges);
        _coefficients.Reserve(word + slots.Words);
        return new Place((int)segment, (int)edge, checked((uint)(word + slots.Words)) - (uint)slots.Words, Row: 0);
    }

    /// <summary>Makes <see cref="Ring.AmpleRoom"/> in the lists, and returns it for whatever is kept beside them.</summary>
    public (long Segments, long Edges) ReserveSpare()
    {
        _segments.Reserve(_segmentRing.AmpleRoom);
        _users.Reserve(_edgeRing.AmpleRoom);
        _coefficients.Reserve(_wordRing.AmpleRoom);
        return (_segmentRing.AmpleRoom, _edgeRing.AmpleRoom);
    }

    /// <summary>Writes the record of a narrow slot over GF(2), with no branch that depends on its shape.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void WriteMasks(Segment* record, int edge, int row, int degree, int equations, uint masks)
    {
        Debug.Assert(degree <= Segment.MaxWidth && (masks & ~(0x10001u * ((1u << degree) - 1))) == 0);
        record->FirstEdge = edge;
        record->FirstRow = row;
        record->Coefficients = masks;
        record->Degree = (ushort)degree;
        record->Equations = (ushort)equations;
    }

    /// <summary>
    /// Writes the records and coefficients of any valid slot, but not its users. Threads may write different slots.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write<T>(Place place, int degree, int equations, ReadOnlySpan<T> coefficients)
        where T : unmanaged, IBinaryInteger<T>
    {
        Debug.Assert(coefficients.Length == degree * equations);
        Rows rows = WriteRecords(place, degree, equations);
        for (int equation = 0; equation < equations; equation++)
            Packing.Pack(coefficients.Slice(equation * degree, degree), rows[equation]);
    }

    /// <summary>Writes a slot's records alone, and returns the rows for its coefficients.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Rows WriteRecords(Place place, int degree, int equations)
    {
        Debug.Assert(place.Segment + Segment.CountFor(degree) <= _segments.Capacity);
        Segment* record = Segments + place.Segment;
        *record = new Segment
        {
            FirstEdge = place.Edge,
            FirstRow = place.Row,
            Degree = (ushort)degree,
            Equations = (ushort)equations,
        };
        if (!HoldsMasks(record))
            record->Coefficients = place.Word;

        Rows rows = CoefficientsOf(record);
        Debug.Assert(HoldsMasks(record) || rows[equations] <= CoefficientWords + _coefficients.Capacity);
        for (int position = Segment.MaxWidth; position < degree; position += Segment.MaxWidth)
        {
            *++record = new Segment
            {
                FirstEdge = place.Edge + position,
                FirstRow = place.Segment,
                Degree = (ushort)(Segment.ContinuationFlag | (degree - position)),
                Equations = (ushort)equations,
            };
        }

        return rows;
    }

    /// <summary>Adds the slots that were last reserved, and have been written.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Commit(in Extent slots)
    {
        _segmentRing.Take(slots.Segments);
        _edgeRing.Take(slots.Edges);
        _wordRing.Take(slots.Words);
        _held.Add(slots);
    }

    /// <summary>Drops the oldest slots, whose room later ones may take.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Retire(in Extent slots)
    {
        _segmentRing.Release(slots.Segments);
        _edgeRing.Release(slots.Edges);
        _wordRing.Release(slots.Words);
        _held.Add(new Extent(-slots.Slots, -slots.Segments, -slots.Edges, -slots.Equations, -slots.Words, -slots.WideSlots));
    }

    /// <summary>
    /// From 1 to <paramref name="most"/> slots, starting with the one that has <paramref name="older"/> segments before it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SlotRun RunAfter(long older, int most)
    {
        const int EnoughEdges = 8192;
        (long first, long lapEnd) = _segmentRing.PositionOf(older);
        Segment* record = Segments + first, end = Segments + lapEnd;
        int firstEdge = record->FirstEdge, edge = firstEdge, slots = 0, equations = 0, mostMasks = Packing.IsBinary ? 2 : 0;
        SlotRun run = default;
        for (; slots < most && record < end && record->FirstEdge == edge && edge - firstEdge < EnoughEdges; slots++)
        {
            edge += record->Degree;
            equations += record->Equations;
            if (record->Degree > Segment.MaxWidth || record->Equations > mostMasks)
            {
                run.Extent.Add(ExtentOf(record->Degree, record->Equations));
                record += Segment.CountFor(record->Degree) - 1;
            }

            record++;
        }

        (run.First, run.End, run.FirstEdge) = ((int)first, (int)(record - Segments), firstEdge);
        (run.Extent.Slots, run.Extent.Segments) = (slots, run.End - run.First);
        (run.Extent.Edges, run.Extent.Equations) = (edge - firstEdge, equations);
        return run;
    }

    /// <summary>The segment that has <paramref name="older"/> others before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SegmentAfter(long older) => (int)_segmentRing.PositionOf(older).Position;

    /// <summary>The first segment of the slot that <paramref name="segment"/> belongs to.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int StartOf(int segment) => Segments[segment].IsContinuation ? Segments[segment].FirstRow : segment;

    /// <summary>The end of the slot that starts at <paramref name="segment"/>. In a frame, the next slot starts there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Next(int segment) => segment + Segment.CountFor(Segments[segment].Degree);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SlotData SlotAt(int segment)
    {
        Segment* slot = Segments + segment;
        Debug.Assert(_segments.Holds(slot) && !slot->IsContinuation);
        return new SlotData
        {
            Users = Users + slot->FirstEdge,
            Degree = slot->Degree,
            Equations = slot->Equations,
            FirstRow = slot->FirstRow,
            Coefficients = CoefficientsOf(slot),
            Packing = Packing,
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HoldsMasks(Segment* slot) => Packing.IsBinary && !slot->IsWide;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Rows CoefficientsOf(Segment* slot) => HoldsMasks(slot)
        ? new Rows((byte*)&slot->Coefficients, sizeof(ushort))
        : new Rows((byte*)(CoefficientWords + slot->Coefficients), Packing.Bytes(slot->Degree));
}
