using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Plans;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Rules;

/// <summary>The two equations of a narrow slot over a field larger than GF(2), as rows of coefficients.</summary>
internal readonly unsafe struct EquationPair(byte* first, byte* second, int degree)
{
    public byte* First => first;

    public byte* Second => second;

    public int Degree => degree;
}

/// <summary>
/// The narrow slots over a field larger than GF(2), each seen as a pair of coefficients for every user.
/// </summary>
internal readonly unsafe struct NarrowSlots<TArithmetic>(SlotTable slots)
    where TArithmetic : struct, IArithmetic<TArithmetic>
{
    private readonly Segment* _segments = slots.Segments;
    private readonly int* _users = slots.Users;
    private readonly uint* _coefficients = slots.CoefficientWords;

    public TArithmetic Field { get; } = TArithmetic.Of(slots.Field);

    /// <summary>
    /// The slot's equations. One that it lacks, or whose bit is set in <paramref name="dropped"/>, reads as zero.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public EquationPair Equations(int segment, uint dropped = 0)
    {
        Segment* slot = _segments + segment;
        byte* first = (byte*)(_coefficients + slot->Coefficients), second = first + (slot->Degree * Field.SymbolBytes);
        if (slot->Equations == 2 && dropped == 0)
            return new EquationPair(first, second, slot->Degree);

        uint present = ((1u << slot->Equations) - 1) & ~dropped;
        return new EquationPair(
            (present & 1) != 0 ? first : ZeroRow.Start,
            (present & 2) != 0 ? second : ZeroRow.Start,
            slot->Equations == 0 ? 0 : slot->Degree);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchCoefficients(int segment)
    {
        uint* first = _coefficients + _segments[segment].Coefficients;
        Prefetch.Readable(first);
        Prefetch.Line(first + 3);
    }

    /// <summary>The users with a non-zero coefficient in each equation, as two 16-bit masks.</summary>
    public uint Supports(int segment)
    {
        EquationPair slot = Equations(segment);
        uint masks = 0;
        for (int position = 0; position < slot.Degree; position++)
        {
            masks |= Bit(Field.Read(slot.First, position) != 0) << position;
            masks |= Bit(Field.Read(slot.Second, position) != 0) << (16 + position);
        }

        return masks;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int* UsersOf(int segment) => _users + _segments[segment].FirstEdge;

    /// <summary>Where a step's slot has its user. Users past the eighth are rarely needed, and could miss the cache.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int PositionOf<TLanes>(Step step)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        uint* users = (uint*)UsersOf(step.Segment);
        uint found = 0;
        for (int first = 0; first < 8 || found == 0; first += TLanes.Count)
        {
            Debug.Assert(first < Segment.MaxWidth);
            found |= TLanes.Equal(TLanes.Load(users + first), TLanes.Repeat((uint)step.User)).TopBits << first;
        }

        return BitOperations.TrailingZeroCount(found);
    }

    /// <summary>Writes the terms that solve x × the first equation + y × the second for the user at a position.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expand(int segment, EquationPair slot, int solved, uint x, uint y, ref TermWriter terms)
    {
        TArithmetic field = Field;
        uint scale = field.Inverse(Combine(field, slot, x, y, solved));
        (x, y) = (field.Multiply(scale, x), field.Multiply(scale, y));
        terms.AddPayload(_segments[segment].FirstRow, x);
        terms.AddPayload(_segments[segment].FirstRow + 1, y);

        (x, y) = (field.Negate(x), field.Negate(y));
        int* users = UsersOf(segment);
        for (nint position = 0; position < slot.Degree; position++)
            terms.AddPacket(users[position], Combine(field, slot, x, y, position) & (Bit(position == solved) - 1));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Combine(TArithmetic field, EquationPair slot, uint x, uint y, nint position) =>
        field.Add(field.Multiply(x, field.Read(slot.First, position)), field.Multiply(y, field.Read(slot.Second, position)));
}

file static unsafe class ZeroRow
{
    // Constant data never moves.
    public static byte* Start
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (byte*)Unsafe.AsPointer(in Zeros[0]);
    }

    private static ReadOnlySpan<ulong> Zeros => [0, 0, 0, 0, 0, 0, 0, 0];
}
