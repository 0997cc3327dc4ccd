using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Plans;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Rules;

/// <summary>
/// The rule whose state is two 16-bit masks: the unknown users of each equation. A user is solved when it is alone in a mask.
/// That is peeling, over any field. Over GF(2) the only other combination is the sum, so testing it too is full local
/// elimination.
/// </summary>
/// <remarks>
/// Invariant of a narrow slot: bit p of a mask is set if the user at position p is unknown and in that equation.
/// <code>
/// bit    31 | 30 .. 16        | 15   | 14 .. 0
///        0  | second equation | wide | first equation
///
/// users a b c d at positions 0 to 3, so written d c b a      second   first   sum
/// a+c+d and b+c+d arrive                                     1110     1101    0011
/// a is learnt: its bit is cleared in both masks              1110     1100    0010   b is alone: offer it from the sum
/// b is learnt                                                1100     1100    0000   nothing until c or d
/// </code>
/// A wide segment rests at <see cref="Listening"/>, all bits set, and is ready once any is cleared: by a user learnt, or at the
/// start by <see cref="Awake"/>. The scalar test calls every wide segment ready.
/// </remarks>
internal readonly unsafe struct MaskRule<TKind>(SlotTable slots) : ISlotRule<MaskRule<TKind>>
    where TKind : struct, IMaskKind
{
    // A step's combination has a bit for each equation that it adds.
    private const int First = 1, Second = 2, Sum = First | Second;

    // Slots offer in groups of this many: first from their first equations, then from their second, then from the sums.
    private const int Group = 16;

    private readonly Segment* _segments = slots.Segments;
    private readonly int* _users = slots.Users;
    private readonly NarrowSlots<FieldArithmetic> _slots = TKind.IsBinary ? default : new(slots);

    public static bool Eliminates => TKind.TestsSum;

    public static uint Listening => uint.MaxValue;

    public static uint Awake => Listening & ~(1u << 16);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static MaskRule<TKind> For(SlotTable slots) => new(slots);

    // The pattern repeats every 16 bits, so the edge's segment need not be masked out of the count.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Learn(uint state, uint edge) => state & BitOperations.RotateLeft(~0x10001u, (int)edge);

    public static uint LearnAll(uint state, uint positions) => state & ~(0x10001u * positions);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsReady(uint state)
    {
        // The product is zero if any mask has one bit, and the wide flag, spread by the shift, makes it so too.
        uint a = (ushort)state, b = state >> 16;
        int product = (BitOperations.PopCount(a) - 1) * (BitOperations.PopCount(b) - 1);
        if (TKind.TestsSum)
            product *= BitOperations.PopCount(a ^ b) - 1;
        return (product & ~((short)state >> 15)) == 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes IsReady<TLanes>(TLanes states)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        // Each half answers in its own top bit, and the shift brings the lower one's up.
        TLanes singles = TKind.TestsSum ? Singles(states) | Singles(states ^ (states << 16)) : Singles(states);
        return singles | (singles << 16) | TLanes.Less(states, TLanes.Repeat(Listening));
    }

    public static bool HasUnknown(uint state) => state != 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Open(int segment) => TKind.IsBinary ? _segments[segment].Coefficients : _slots.Supports(segment);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Step* Solve(int segment, uint* state, Step* offers)
    {
        int* users = _users + (uint)_segments[segment].FirstEdge;
        uint a = (ushort)*state, b = *state >> 16;

        // A mask counts as empty where it would repeat an earlier offer of the same slot.
        offers = Offers.IfSingle(offers, a, users, segment, First);
        offers = Offers.IfSingle(offers, b & (0 - Bit(a != b)), users, segment, Second);
        return TKind.TestsSum ? Offers.IfSingle(offers, (a ^ b) & (0 - Bit(a * b != 0)), users, segment, Sum) : offers;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TrySolveOne(int segment, uint* state, Step* step)
    {
        // The first equation if it is single, or else the second, or else their sum.
        uint a = (ushort)*state, b = *state >> 16, second = Bit(BitOperations.PopCount(a) != 1);
        uint first = TKind.TestsSum ? (second & Bit(BitOperations.PopCount(b) == 1)) ^ 1 : second ^ 1;
        uint unknown = (a & (0 - first)) ^ (b & (0 - second));
        int user = _users[(uint)(_segments[segment].FirstEdge + BitOperations.TrailingZeroCount(unknown))];
        *step = new Step(user, Edge.At(segment, (int)((first * First) + (second * Second))));
        return BitOperations.PopCount(unknown) == 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Step* Solve<TLanes>(ReadyBlock block, int count, uint* states, Step* offers)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        default(TLanes).Store(block.States + count);
        nint found = 0;
        for (nint first = 0; first < count; first += Group)
        {
            nint end = Math.Min(first + Group, count);
            found = Offer<TLanes>(block, found, first, end, First);
            found = Offer<TLanes>(block, found, first, end, Second);
            if (TKind.TestsSum)
                found = Offer<TLanes>(block, found, first, end, Sum);
        }

        // Two tight loops instead of one keep many cache misses in flight.
        uint* sources = block.Sources, solved = block.SolvedBits;
        for (nint i = 0; i < found; i++)
        {
            solved[i] = (uint)(_segments[sources[i] >> 4].FirstEdge + BitOperations.TrailingZeroCount(solved[i]));
            Prefetch.Line(_users + solved[i]);
        }

        for (nint i = 0; i < found; i++)
            offers[i] = new Step(_users[solved[i]], sources[i]);
        return offers + found;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchCoefficients(int segment)
    {
        if (!TKind.IsBinary)
            _slots.PrefetchCoefficients(segment);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expand<TLanes>(Step step, ref TermWriter terms)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        uint first = step.Source & First, second = (step.Source >> 1) & 1;
        if (!TKind.IsBinary)
        {
            EquationPair equations = _slots.Equations(step.Segment);
            _slots.Expand(step.Segment, equations, _slots.PositionOf<TLanes>(step), first, second, ref terms);
            return;
        }

        Segment* slot = _segments + step.Segment;
        uint masks = slot->Coefficients, users = (ushort)((masks & (0 - first)) ^ ((masks >> 16) & (0 - second)));
        terms.AddPayloads(slot->FirstRow, first, second);
        terms.AddPackets<TLanes>(_users + (uint)slot->FirstEdge, users, except: step.User);
    }

    // After a sum there is no telling which equation was wrong, and the first is given up.
    public uint Reject(Step step, uint state) => step.Combination == Second ? (ushort)state : state & 0xFFFF0000;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Supports(int segment, uint state, uint* masks)
    {
        masks[0] = (ushort)state;
        masks[1] = state >> 16;
        masks[2] = masks[0] ^ masks[1];
        return TKind.TestsSum ? 3 : 2;
    }

    // Sets the top bit of each 16-bit half that holds exactly one bit: x & (x - 1) is zero and x is not, as the borrows tell.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Singles<TLanes>(TLanes masks)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        TLanes below = TLanes.DecrementHalves(masks);
        return TLanes.AndNot(TLanes.DecrementHalves(masks & below), below);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Offer<TLanes>(ReadyBlock block, nint found, nint first, nint end, int combination)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        for (nint i = first; i < end; i += TLanes.Count)
        {
            TLanes state = TLanes.Load(block.States + i), a = state & TLanes.Repeat(SlotState.Positions), b = state >>> 16;
            TLanes masks = combination == First ? a
                : combination == Second ? TLanes.AndNot(b, TLanes.Equal(a, b))
                : TLanes.AndNot(a ^ b, TLanes.Equal(a, default) | TLanes.Equal(b, default));

            // x - 1 is less than the bits that the subtraction changed only if x is a single bit.
            TLanes below = masks - TLanes.Repeat(1), isSingle = TLanes.Less(below, masks ^ below);
            TLanes sources = (TLanes.Load(block.Segments + i) << 4) + TLanes.Repeat((uint)combination);
            TLanes.Compress(masks, isSingle, block.SolvedBits + found);
            found += TLanes.Compress(sources, isSingle, block.Sources + found);
        }

        return found;
    }
}

/// <summary>The uses of <see cref="MaskRule{TKind}"/>, as types so that each gets its own code.</summary>
internal interface IMaskKind
{
    static abstract bool IsBinary { get; }

    static abstract bool TestsSum { get; }
}

internal readonly struct BinaryBatches : IMaskKind
{
    public static bool IsBinary => true;

    public static bool TestsSum => true;
}

internal readonly struct BinaryPeeling : IMaskKind
{
    public static bool IsBinary => true;

    public static bool TestsSum => false;
}

internal readonly struct FieldPeeling : IMaskKind
{
    public static bool IsBinary => false;

    public static bool TestsSum => false;
}
