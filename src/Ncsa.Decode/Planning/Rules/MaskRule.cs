using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Ncsa.Decode;

/// <summary>
/// The rule whose state is two 16-bit masks: the unknown users of each equation. A user is solved when it is alone in a mask.
/// That is peeling, over any field. Over GF(2) the only other combination is the sum, so testing it too is full local
/// elimination.
/// </summary>
internal readonly unsafe struct MaskRule<TKind>(Frame frame) : ISlotRule<MaskRule<TKind>>
    where TKind : struct, IMaskKind
{
    // A step's combination has a bit for each equation that it adds.
    private const int First = 1, Second = 2, Sum = First | Second;

    private readonly Segment* _segments = frame.Slots.Segments;
    private readonly int* _users = frame.Slots.Users;
    private readonly NarrowSlots<FieldArithmetic> _slots = TKind.IsBinary ? default : new(frame);

    public static bool Eliminates => TKind.TestsSum;

    public static uint Listening => uint.MaxValue;

    public static uint Awake => Listening & ~(1u << 16);

    public static MaskRule<TKind> For(Frame frame) => new(frame);

    // The pattern repeats every 16 bits, so the edge's segment need not be masked out of the count.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Learn(uint state, uint edge) => state & BitOperations.RotateLeft(~0x10001u, (int)edge);

    public static uint LearnAll(uint state, uint positions) => state & ~(0x10001u * positions);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsReady(uint state)
    {
        uint a = (ushort)state, b = state >> 16;
        uint counts = (1u << BitOperations.PopCount(a)) | (1u << BitOperations.PopCount(b));
        if (TKind.TestsSum)
            counts |= 1u << BitOperations.PopCount(a ^ b);
        return ((counts & 2) | (state & SlotState.WideFlag)) != 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<uint> IsReady(Vector512<uint> states)
    {
        Vector512<uint> singles = TKind.TestsSum ? Singles(states) | Singles(states ^ (states << 16)) : Singles(states);
        Vector512<int> woken = Vector512.LessThan(states.AsInt32(), Vector512.Create((int)Listening));
        return Vector512.GreaterThan(singles & Vector512.Create(0x8000_8000), Vector512<uint>.Zero) | woken.AsUInt32();
    }

    public static bool HasUnknown(uint state) => state != 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Open(int segment) => TKind.IsBinary ? _segments[segment].Coefficients : _slots.Supports(segment);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Solve(ReadyBlock block, int count, uint* states)
    {
        nint offers = 0;
        for (nint i = 0; i < count; i += Lanes.Count)
        {
            Vector512<uint> state = Vector512.Load(block.States + i), slots = Vector512.Load(block.Segments + i) << 4;
            state = Vector512.ConditionalSelect(
                Lanes.First(count - i) & Vector512.Equals(state & Vector512.Create(SlotState.WideFlag), default), state, default);
            Vector512<uint> a = state & Vector512.Create(SlotState.Positions), b = state >>> 16;

            // A mask counts as empty where it would repeat an earlier offer of the same slot.
            Vector512<uint> newB = Vector512.AndNot(b, Vector512.Equals(a, b));
            Vector512<uint> newSum = Vector512.AndNot(a ^ b, Vector512.Equals(Vector512.Min(a, b), default));
            offers = Offer(block, offers, a, slots + Vector512.Create((uint)First));
            offers = Offer(block, offers, newB, slots + Vector512.Create((uint)Second));
            if (TKind.TestsSum)
                offers = Offer(block, offers, newSum, slots + Vector512.Create((uint)Sum));
        }

        return (int)offers;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchCoefficients(int segment)
    {
        if (!TKind.IsBinary)
            _slots.PrefetchCoefficients(segment);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expand(Step step, ref TermWriter terms)
    {
        int first = step.Combination & First, second = step.Combination >> 1;
        if (!TKind.IsBinary)
        {
            EquationPair equations = _slots.Equations(step.Segment);
            _slots.Expand(step.Segment, equations, _slots.PositionOf(step), (uint)first, (uint)second, ref terms);
            return;
        }

        Segment* slot = _segments + step.Segment;
        uint masks = slot->Coefficients, users = (ushort)((masks & (uint)-first) ^ ((masks >> 16) & (uint)-second));
        terms.AddPayloads(slot->FirstRow, first, second);
        terms.AddPackets(_users + slot->FirstEdge, users, except: step.User);
    }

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
    private static Vector512<uint> Singles(Vector512<uint> masks)
    {
        Vector512<ushort> x = masks.AsUInt16(), below = x - Vector512<ushort>.One;
        return Vector512.AndNot((x & below) - Vector512<ushort>.One, below).AsUInt32();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Offer(ReadyBlock block, nint offers, Vector512<uint> masks, Vector512<uint> sources)
    {
        // x - 1 is less than the bits that the subtraction changed only if x is a single bit.
        Vector512<uint> below = masks - Vector512<uint>.One, isSingle = Vector512.LessThan(below, masks ^ below);
        Lanes.Compress(masks, isSingle, block.SolvedBits + offers);
        return offers + Lanes.Compress(sources, isSingle, block.Sources + offers);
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
