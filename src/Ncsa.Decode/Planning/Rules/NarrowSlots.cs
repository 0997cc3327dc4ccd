using System.Runtime.CompilerServices;
using Ncsa.Kernels;

namespace Ncsa.Decode;

/// <summary>The narrow slots of a frame over a field larger than GF(2), each seen as a pair of coefficients for every user.</summary>
internal readonly unsafe struct NarrowSlots(Frame frame)
{
    private readonly Segment* _segments = frame.Slots.Segments;
    private readonly int* _users = frame.Slots.Users;
    private readonly uint* _coefficients = frame.Slots.CoefficientWords;
    private readonly int _symbolBytes = frame.Field.SymbolBytes;
    private readonly uint _symbolMask = frame.Slots.Packing.Mask;

    public GaloisField Field { get; } = frame.Field;

    /// <summary>The slot's equations. One that it lacks, or whose bit is set in <paramref name="dropped"/>, reads as zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public EquationPair Equations(int segment, uint dropped = 0)
    {
        Segment* slot = _segments + segment;
        uint present = ((1u << slot->Equations) - 1) & ~dropped;
        return new EquationPair(
            (byte*)(_coefficients + slot->Coefficients),
            slot->Equations == 0 ? 0 : slot->Degree,
            _symbolBytes,
            _symbolMask * (present & 1),
            _symbolMask * (present >> 1));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(int segment, int laterSegment)
    {
        Cache.Prefetch(_segments + laterSegment);
        Cache.Prefetch(_coefficients + _segments[segment].Coefficients);
    }

    /// <summary>The users with a non-zero coefficient in each equation, as two 16-bit masks.</summary>
    public uint Supports(int segment)
    {
        EquationPair slot = Equations(segment);
        uint masks = 0;
        for (int position = 0; position < slot.Degree; position++)
            masks |= ((slot.First(position) != 0 ? 1u : 0) | (slot.Second(position) != 0 ? 1u << 16 : 0)) << position;
        return masks;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int PositionOf(Step step) => Lanes.IndexOf(_users + _segments[step.Segment].FirstEdge, step.User);

    /// <summary>Writes the terms that solve x × the first equation + y × the second for the user at a position.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expand(Step step, int solved, uint x, uint y, ref TermWriter terms)
    {
        EquationPair slot = Equations(step.Segment);
        Segment* record = _segments + step.Segment;
        GaloisField field = Field;
        uint scale = field.InverseUnchecked(slot.Combine(field, x, y, solved));
        (x, y) = (field.MultiplyUnchecked(scale, x), field.MultiplyUnchecked(scale, y));
        terms.AddPayload(record->FirstRow, x);
        terms.AddPayload(record->FirstRow + 1, y);

        (x, y) = (field.NegateUnchecked(x), field.NegateUnchecked(y));
        int* users = _users + record->FirstEdge;
        for (int position = 0; position < slot.Degree; position++)
            terms.AddPacket(users[position], slot.Combine(field, x, y, position) & (uint)-(position != solved ? 1 : 0));
    }
}

/// <summary>The two equations of a narrow slot.</summary>
internal readonly unsafe struct EquationPair(byte* coefficients, int degree, int symbolBytes, uint firstMask, uint secondMask)
{
    public int Degree => degree;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint First(int position) => Unsafe.ReadUnaligned<uint>(coefficients + (position * symbolBytes)) & firstMask;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Second(int position) => Unsafe.ReadUnaligned<uint>(coefficients + ((degree + position) * symbolBytes)) & secondMask;

    /// <summary>A user's coefficient in x × the first equation + y × the second.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Combine(GaloisField field, uint x, uint y, int position) =>
        field.AddUnchecked(field.MultiplyUnchecked(x, First(position)), field.MultiplyUnchecked(y, Second(position)));

    /// <summary>Whether two users' coefficients are proportional, so that whatever cancels one cancels the other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool AreParallel(GaloisField field, int p, int q) =>
        field.MultiplyUnchecked(First(p), Second(q)) == field.MultiplyUnchecked(Second(p), First(q));
}
