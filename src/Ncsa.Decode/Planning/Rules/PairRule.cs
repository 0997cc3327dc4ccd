using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Kernels;

namespace Ncsa.Decode;

/// <summary>
/// Local elimination of two equations over a field larger than GF(2). Each user's pair of coefficients has a direction, and a user
/// is solved when all other unknown users share one direction that is not its own, since one combination then cancels them all.
/// </summary>
/// <remarks>
/// The state holds the unknown users, the equations given up, and in its top byte how many more users can be learnt before anyone
/// could be solved. That counter spares a look at the coefficients for all but about one user a slot.
/// </remarks>
internal readonly unsafe struct PairRule(Frame frame) : ISlotRule<PairRule>
{
    private const int DroppedShift = 16;
    private const int CounterShift = 24;
    private const uint Counter = 0xFFu << CounterShift;

    // A step's combination is the position of a user to cancel. Its own position means the second equation, and this the first.
    private const int FirstAlone = 15;

    private readonly NarrowSlots _slots = new(frame);

    public static bool Eliminates => true;

    public static uint Listening => SlotState.WideFlag | SlotState.Positions;

    public static uint Awake => Listening | Counter;

    public static PairRule For(Frame frame) => new(frame);

    public static uint Learn(uint state, int position) => state - (1u << CounterShift) - (1u << position);

    public static uint LearnAll(uint state, uint positions) =>
        state - ((uint)BitOperations.PopCount(positions) << CounterShift) - positions;

    public static bool IsReady(uint state) => (int)state < 0;

    public static Vector<int> IsReady(Vector<uint> states) => Vector.AsVectorInt32(states);

    public static bool HasUnknown(uint state) => (state & SlotState.Positions) != 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Open(int segment)
    {
        EquationPair slot = _slots.Equations(segment);
        if (slot.Degree == 0)
            return (uint)Segment.Width << CounterShift;

        // Inverses in the word fields cost more than the looks that they would spare.
        uint unknown = (1u << slot.Degree) - 1;
        GaloisField field = _slots.Field;
        if (field.SymbolBytes > 1)
            return Counter | unknown;

        // Every direction but one must be gone, apart from the solved user's. Directions that hash alike only wake the slot early.
        ulong directions = 0;
        uint users = 0, seconds = 0;
        for (int position = 0; position < slot.Degree; position++)
        {
            uint first = slot.First(position), second = slot.Second(position);
            ulong present = (first | second) != 0 ? 1u : 0;
            directions |= present << (int)field.MultiplyUnchecked(first, field.InverseUnchecked(second));
            users += (uint)present;
            seconds |= second;
        }

        int needed = seconds == 0 ? (int)users - 1 : BitOperations.PopCount(directions) - 2;
        return (uint)((needed - 1) << CounterShift) | unknown;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Step* Solve(int segment, uint* state, Step* found)
    {
        *state &= ~Counter;
        if (!HasUnknown(*state))
            return found;

        EquationPair slot = _slots.Equations(segment, *state >> DroppedShift);
        uint unknown = Present(slot, *state);
        if (unknown == 0)
            return found;

        int p = BitOperations.TrailingZeroCount(unknown);
        uint others = NotParallel(slot, unknown, p);
        bool isAlone = BitOperations.IsPow2(unknown ^ others);
        if (others == 0)
        {
            *found = new Step(p, segment, slot.First(p) != 0 ? FirstAlone : p);
            return found + (isAlone ? 1 : 0);
        }

        int q = BitOperations.TrailingZeroCount(others);
        if (NotParallel(slot, others, q) != 0)
            return found;
        if (isAlone)
            *found++ = new Step(p, segment, q);
        if (BitOperations.IsPow2(others))
            *found++ = new Step(q, segment, p);
        return found;
    }

    public void Prefetch(int segment, int laterSegment) => _slots.Prefetch(segment, laterSegment);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expand(Step step, ref TermWriter terms)
    {
        int solved = _slots.PositionOf(step), cancelled = step.Combination;
        EquationPair slot = _slots.Equations(step.Segment);
        (uint x, uint y) = cancelled == FirstAlone ? (1u, 0u)
            : cancelled == solved ? (0u, 1u)
            : (slot.Second(cancelled), _slots.Field.NegateUnchecked(slot.First(cancelled)));
        _slots.Expand(step, solved, x, y, ref terms);
    }

    public uint Reject(Step step, uint state)
    {
        int cancelled = step.Combination;
        bool usedFirst = cancelled == FirstAlone
            || (cancelled != _slots.PositionOf(step) && _slots.Equations(step.Segment).Second(cancelled) != 0);
        return state | ((usedFirst ? 1u : 2u) << DroppedShift);
    }

    public int Supports(int segment, uint state, uint* masks)
    {
        EquationPair slot = _slots.Equations(segment, (state & ~Counter) >> DroppedShift);
        uint unknown = masks[0] = Present(slot, state);
        int count = unknown == 0 ? 0 : 1;
        for (uint rest = unknown; rest != 0; count++)
        {
            masks[count] = NotParallel(slot, unknown, BitOperations.TrailingZeroCount(rest));
            rest &= masks[count];
        }

        return count;
    }

    /// <summary>The unknown users that some equation mentions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Present(in EquationPair slot, uint state)
    {
        uint present = 0;
        for (uint rest = state & SlotState.Positions; rest != 0; rest &= rest - 1)
        {
            int position = BitOperations.TrailingZeroCount(rest);
            present |= ((slot.First(position) | slot.Second(position)) != 0 ? 1u : 0) << position;
        }

        return present;
    }

    /// <summary>Those of <paramref name="users"/> that remain in the combination that cancels one of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint NotParallel(in EquationPair slot, uint users, int cancelled)
    {
        uint remaining = 0;
        for (uint rest = users & ~(1u << cancelled); rest != 0; rest &= rest - 1)
        {
            int position = BitOperations.TrailingZeroCount(rest);
            remaining |= (slot.AreParallel(_slots.Field, cancelled, position) ? 0 : 1u) << position;
        }

        return remaining;
    }
}
