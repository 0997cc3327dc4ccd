using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ncsa.Decode;

/// <summary>
/// The rule whose state is two 16-bit masks: the unknown users of each equation. A user is solved when it is alone in a mask.
/// That is peeling, over any field. Over GF(2) the only other combination is the sum, so testing it too is full local elimination.
/// </summary>
internal readonly unsafe struct MaskRule<TKind>(Frame frame) : ISlotRule<MaskRule<TKind>>
    where TKind : struct, IMaskKind
{
    // A step's combination has a bit for each equation that it adds.
    private const int First = 1, Second = 2, Sum = First | Second;

    private readonly Segment* _segments = frame.Slots.Segments;
    private readonly int* _users = frame.Slots.Users;
    private readonly NarrowSlots _slots = new(frame);

    public static bool Eliminates => TKind.TestsSum;

    public static uint Listening => uint.MaxValue;

    public static uint Awake => Listening & ~(1u << 16);

    public static MaskRule<TKind> For(Frame frame) => new(frame);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Learn(uint state, int position) => state & ~(0x10001u << position);

    public static uint LearnAll(uint state, uint positions) => state & ~(0x10001u * positions);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsReady(uint state)
    {
        uint a = (ushort)state, b = state >> 16;
        return IsSingle(a) | IsSingle(b) | (TKind.TestsSum & IsSingle(a ^ b)) | ((int)state < (int)Listening);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<int> IsReady(Vector<uint> states)
    {
        Vector<uint> single = IsSingle(states);
        if (TKind.TestsSum)
            single |= IsSingle(states ^ (states << 16));
        Vector<int> woken = Vector.LessThan(Vector.AsVectorInt32(states), Vector.Create((int)Listening));
        return Vector.AsVectorInt32(single | (single << 16)) | woken;
    }

    public static bool HasUnknown(uint state) => state != 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Open(int segment) => TKind.IsBinary ? _segments[segment].Coefficients : _slots.Supports(segment);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Step* Solve(int segment, uint* state, Step* found)
    {
        uint a = (ushort)*state, b = *state >> 16;
        *found = new Step(BitOperations.TrailingZeroCount(a), segment, First);
        found += IsSingle(a) ? 1 : 0;
        *found = new Step(BitOperations.TrailingZeroCount(b), segment, Second);
        found += IsSingle(b) & (a != b) ? 1 : 0;
        if (TKind.TestsSum)
        {
            *found = new Step(BitOperations.TrailingZeroCount(a ^ b), segment, Sum);
            found += IsSingle(a ^ b) & (a * b != 0) ? 1 : 0;
        }

        return found;
    }

    public void Prefetch(int segment, int laterSegment)
    {
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expand(Step step, ref TermWriter terms)
    {
        int first = step.Combination & First, second = step.Combination >> 1;
        if (!TKind.IsBinary)
        {
            _slots.Expand(step, _slots.PositionOf(step), (uint)first, (uint)second, ref terms);
            return;
        }

        Segment* slot = _segments + step.Segment;
        uint masks = slot->Coefficients;
        terms.AddPayloads(slot->FirstRow, first, second);
        terms.AddPackets(_users + slot->FirstEdge, (ushort)((masks & (uint)-first) ^ ((masks >> 16) & (uint)-second)), except: step.User);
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

    private static bool IsSingle(uint mask) => BitOperations.PopCount(mask) == 1;

    // Sets the top bit of each 16-bit lane that holds exactly one bit: x & (x - 1) is zero and x is not, as the borrows tell.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<uint> IsSingle(Vector<uint> masks)
    {
        Vector<ushort> x = Vector.AsVectorUInt16(masks), below = x - Vector<ushort>.One;
        return Vector.AsVectorUInt32(Vector.AndNot((x & below) - Vector<ushort>.One, below));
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
