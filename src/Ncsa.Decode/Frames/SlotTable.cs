using System.Runtime.CompilerServices;
using Ncsa.Kernels;

namespace Ncsa.Decode;

/// <summary>The structure of a frame in three contiguous buffers: slot records, their users, and their coefficients.</summary>
internal sealed unsafe class SlotTable : IDisposable
{
    private readonly NativeBuffer<Segment> _segments = new();
    private readonly NativeBuffer<int> _users = new();
    private readonly NativeBuffer<uint> _coefficients = new();
    private long _coefficientWords;

    public SymbolPacking Packing { get; private set; }

    public int SlotCount { get; private set; }

    public int WideSlotCount { get; private set; }

    public int SegmentCount { get; private set; }

    public int EdgeCount { get; private set; }

    public int EquationCount { get; private set; }

    /// <summary>The records, then a sentinel whose first edge is <see cref="EdgeCount"/>.</summary>
    public Segment* Segments => _segments.Pointer;

    /// <summary>The user at each edge, slot after slot.</summary>
    public int* Users => _users.Pointer;

    public uint* CoefficientWords => _coefficients.Pointer;

    /// <summary>The size of the buffers together. While it stays the same, none has moved.</summary>
    public long Capacity => _segments.Capacity + _users.Capacity + _coefficients.Capacity;

    public void Reset(GaloisField field)
    {
        Packing = new SymbolPacking(field);
        SlotCount = WideSlotCount = SegmentCount = EdgeCount = EquationCount = 0;
        _coefficientWords = 0;
        *_segments.Reserve(1) = default;
        _users.Reserve(0);
        _coefficients.Reserve(0);
    }

    /// <summary>Makes room for one more slot, so that appending it cannot fail.</summary>
    public void Reserve(int degree, int equations)
    {
        long words = _coefficientWords + WordsFor(degree, equations);
        if (words > uint.MaxValue)
            throw new InvalidSlotException(SlotCount, "the frame's coefficients pass the limit of 16 GiB", exceedsLimit: true);
        _coefficients.Reserve(words);
        _segments.Reserve(SegmentCount + Segment.CountFor(degree) + 1L);
        _users.Reserve((long)EdgeCount + degree);
    }

    /// <summary>
    /// Makes room for <see cref="AppendMasks"/>, and returns where the slot's users go. Sixteen may be written.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int* ReserveMasks()
    {
        _segments.Reserve(SegmentCount + 2L);
        return _users.Reserve(EdgeCount + Segment.Width) + EdgeCount;
    }

    /// <summary>Appends a slot that was validated and reserved.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Append(ReadOnlySpan<int> users, ReadOnlySpan<uint> coefficients, int equations, int firstRow)
    {
        int degree = users.Length;
        var slot =
            new Segment { FirstEdge = EdgeCount, FirstRow = firstRow, Degree = (ushort)degree, Equations = (ushort)equations };
        if (equations > 0)
        {
            slot.Coefficients =
                HoldsMasks(slot) ? Masks(coefficients, degree, equations) : Store(coefficients, degree, equations);
        }

        users.CopyTo(new Span<int>(Users + EdgeCount, degree));

        int first = SegmentCount;
        Segments[SegmentCount++] = slot;
        for (int position = Segment.Width; position < degree; position += Segment.Width)
        {
            Segments[SegmentCount++] = new Segment
            {
                FirstEdge = EdgeCount + position,
                FirstRow = first,
                Degree = Segment.ContinuationDegree,
                Equations = slot.Equations,
            };
        }

        SlotCount++;
        WideSlotCount += slot.IsWide ? 1 : 0;
        EquationCount += equations;
        EdgeCount += degree;
        Segments[SegmentCount] = new Segment { FirstEdge = EdgeCount };
    }

    /// <summary>
    /// Appends a valid narrow slot over GF(2), with no branch that depends on its shape. Its users have been written to where
    /// <see cref="ReserveMasks"/> said, and its <paramref name="masks"/> are as in <see cref="Segment.Coefficients"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AppendMasks(int degree, uint masks, int equations, int firstRow)
    {
        int edge = EdgeCount;
        Segment* slot = Segments + SegmentCount;
        slot[0] = new Segment
        {
            FirstEdge = edge,
            FirstRow = firstRow,
            Coefficients = masks,
            Degree = (ushort)degree,
            Equations = (ushort)equations,
        };
        slot[1] = new Segment { FirstEdge = EdgeCount = edge + degree };
        SegmentCount++;
        SlotCount++;
        EquationCount += equations;
    }

    /// <summary>The first segment of the slot that <paramref name="segment"/> belongs to.</summary>
    public int StartOf(int segment) => Segments[segment].IsContinuation ? Segments[segment].FirstRow : segment;

    /// <summary>The first segment of the slot after the one that starts at <paramref name="segment"/>.</summary>
    public int Next(int segment) => segment + Segment.CountFor(Segments[segment].Degree);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SlotData SlotAt(int segment, Rows payloads)
    {
        Segment* slot = Segments + segment;
        return new SlotData
        {
            Users = Users + slot->FirstEdge,
            Degree = slot->Degree,
            Equations = slot->Equations,
            FirstRow = slot->FirstRow,
            Coefficients = HoldsMasks(*slot)
                ? new Rows((byte*)&slot->Coefficients, sizeof(ushort))
                : new Rows((byte*)(CoefficientWords + slot->Coefficients), Packing.Bytes(slot->Degree)),
            Payloads = new Rows(payloads[slot->FirstRow], payloads.Stride),
            Packing = Packing,
        };
    }

    public void Dispose()
    {
        _segments.Dispose();
        _users.Dispose();
        _coefficients.Dispose();
    }

    private static uint Masks(ReadOnlySpan<uint> coefficients, int degree, int equations)
    {
        uint masks = 0;
        for (int equation = 0; equation < equations; equation++)
        {
            for (int position = 0; position < degree; position++)
                masks |= coefficients[(equation * degree) + position] << ((16 * equation) + position);
        }

        return masks;
    }

    private bool HoldsMasks(in Segment slot) => Packing.Bits == 1 && !slot.IsWide;

    private long WordsFor(int degree, int equations) => (((long)Packing.Bytes(degree) * equations) + 3) / 4;

    private uint Store(ReadOnlySpan<uint> coefficients, int degree, int equations)
    {
        uint offset = (uint)_coefficientWords;
        int words = (int)WordsFor(degree, equations);
        new Span<uint>(CoefficientWords + offset, words).Clear();
        var rows = new Rows((byte*)(CoefficientWords + offset), Packing.Bytes(degree));
        for (int equation = 0; equation < equations; equation++)
        {
            for (int position = 0; position < degree; position++)
                Packing.Set(rows[equation], position, coefficients[(equation * degree) + position]);
        }

        _coefficientWords += words;
        return offset;
    }
}
