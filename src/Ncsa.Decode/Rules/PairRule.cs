using System.Numerics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Plans;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Rules;

/// <summary>
/// Local elimination of two equations over a field larger than GF(2). Each user's pair of coefficients has a direction, and a
/// user is solved when all other unknown users share one direction that is not its own, since one combination then cancels them
/// all.
/// </summary>
/// <remarks>
/// The state holds the unknown users, the equations given up, and in its top byte how many more users can be learnt before anyone
/// could be solved. That counter spares a look at the coefficients for all but about one user a slot.
/// </remarks>
internal readonly unsafe struct PairRule<TArithmetic>(SlotTable slots) : ISlotRule<PairRule<TArithmetic>>
    where TArithmetic : struct, IArithmetic<TArithmetic>
{
    private const int DroppedShift = 16;
    private const int CounterShift = 24;
    private const uint Counter = 0xFFu << CounterShift;

    // A step's combination is the position of a user to cancel. Its own position means the second equation, and this the first.
    private const int FirstAlone = 15;

    private readonly NarrowSlots<TArithmetic> _slots = new(slots);

    public static bool Eliminates => true;

    public static uint Listening => SlotState.WideFlag | SlotState.Positions;

    public static uint Awake => Listening | Counter;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PairRule<TArithmetic> For(SlotTable slots) => new(slots);

    public static uint Learn(uint state, uint edge) => state - (1u << CounterShift) - (1u << Edge.PositionOf(edge));

    public static uint LearnAll(uint state, uint positions) =>
        state - ((uint)BitOperations.PopCount(positions) << CounterShift) - positions;

    public static bool IsReady(uint state) => (int)state < 0;

    public static TLanes IsReady<TLanes>(TLanes states)
        where TLanes : unmanaged, ILanes<TLanes> => states;

    public static bool HasUnknown(uint state) => (state & SlotState.Positions) != 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Open(int segment)
    {
        EquationPair slot = _slots.Equations(segment);
        if (slot.Degree == 0)
            return (uint)Segment.MaxWidth << CounterShift;

        // Inverses in the word fields cost more than the looks that they would spare.
        uint unknown = (1u << slot.Degree) - 1;
        TArithmetic field = _slots.Field;
        if (field.SymbolBytes > 1)
            return Counter | unknown;

        // Every direction but one must be gone, apart from the solved user's. Directions that hash alike only wake the slot
        // early.
        ulong directions = 0;
        uint users = 0, seconds = 0;
        for (int position = 0; position < slot.Degree; position++)
        {
            uint first = First(slot, position), second = Second(slot, position);
            ulong present = Bit((first | second) != 0);
            directions |= present << (int)field.Multiply(first, field.Inverse(second));
            users += (uint)present;
            seconds |= second;
        }

        int needed = seconds == 0 ? (int)users - 1 : BitOperations.PopCount(directions) - 2;
        return (uint)((needed - 1) << CounterShift) | unknown;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Step* Solve(int segment, uint* state, Step* offers) =>
        HasUnknown(*state &= ~Counter) ? Inspect(segment, *state, offers) : offers;

    // The plan has slack for the offer that is not taken.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TrySolveOne(int segment, uint* state, Step* step) => Solve(segment, state, step) > step;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Step* Solve<TLanes>(ReadyBlock block, int count, uint* states, Step* offers)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        // Most slots that have just solved their last users wake once more, when those become known.
        int open = 0;
        for (int i = 0; i < count; i++)
        {
            uint segment = block.Segments[open] = block.Segments[i];
            if (SlotState.IsWide(states[segment]))
                continue;
            open += (int)Bit(HasUnknown(states[segment] &= ~Counter));
        }

        for (int i = 0; i < open; i++)
        {
            PrefetchCoefficients((int)block.Segments[i]);
            Prefetch.Readable(_slots.UsersOf((int)block.Segments[i]));
        }

        for (int i = 0; i < open; i++)
            offers = Inspect((int)block.Segments[i], states[block.Segments[i]], offers);
        return offers;
    }

    public void PrefetchCoefficients(int segment) => _slots.PrefetchCoefficients(segment);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expand<TLanes>(Step step, ref TermWriter terms)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        int solved = _slots.PositionOf<TLanes>(step), cancelled = step.Combination;
        EquationPair slot = _slots.Equations(step.Segment);
        (uint x, uint y) = cancelled == FirstAlone ? (1u, 0u)
            : cancelled == solved ? (0u, 1u)
            : (Second(slot, cancelled), _slots.Field.Negate(First(slot, cancelled)));
        _slots.Expand(step.Segment, slot, solved, x, y, ref terms);
    }

    public uint Reject(Step step, uint state)
    {
        int cancelled = step.Combination;
        bool usedFirst = cancelled == FirstAlone
            || (cancelled != _slots.PositionOf<Lanes32>(step) && Second(_slots.Equations(step.Segment), cancelled) != 0);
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Step* Inspect(int segment, uint state, Step* offers)
    {
        EquationPair slot = _slots.Equations(segment, state >> DroppedShift);
        uint unknown = Present(slot, state);
        if (unknown == 0)
            return offers;

        int* users = _slots.UsersOf(segment);
        int p = BitOperations.TrailingZeroCount(unknown);
        uint others = NotParallel(slot, unknown, p);
        if (others == 0)
            return Offers.IfSingle(offers, unknown, users, segment, First(slot, p) != 0 ? FirstAlone : p);

        int q = BitOperations.TrailingZeroCount(others);
        if (NotParallel(slot, others, q) != 0)
            return offers;
        return Offers.IfSingle(Offers.IfSingle(offers, unknown ^ others, users, segment, q), others, users, segment, p);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint First(EquationPair slot, int position) => _slots.Field.Read(slot.First, position);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint Second(EquationPair slot, int position) => _slots.Field.Read(slot.Second, position);

    /// <summary>The unknown users that some equation mentions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint Present(EquationPair slot, uint state)
    {
        uint present = 0;
        for (uint rest = state & SlotState.Positions; rest != 0; rest &= rest - 1)
        {
            int position = BitOperations.TrailingZeroCount(rest);
            present |= Bit((First(slot, position) | Second(slot, position)) != 0) << position;
        }

        return present;
    }

    /// <summary>Those of <paramref name="users"/> that remain in the combination that cancels one of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint NotParallel(EquationPair slot, uint users, int cancelled)
    {
        uint remaining = 0;
        for (uint rest = users & ~(1u << cancelled); rest != 0; rest &= rest - 1)
        {
            int position = BitOperations.TrailingZeroCount(rest);
            uint left = _slots.Field.Multiply(First(slot, cancelled), Second(slot, position));
            remaining |= Bit(left != _slots.Field.Multiply(Second(slot, cancelled), First(slot, position))) << position;
        }

        return remaining;
    }
}
