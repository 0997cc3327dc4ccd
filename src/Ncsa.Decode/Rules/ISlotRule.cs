using Ncsa.Decode.Graph;
using Ncsa.Decode.Plans;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Rules;

/// <summary>
/// How a narrow slot, of at most 15 users and two equations, is solved by inspection. All that a rule remembers of a slot is a
/// 32-bit state, so a million slots stay in cache and vectors can test them for readiness.
/// </summary>
/// <remarks>
/// A segment of a wide slot has a state too, marked by <see cref="SlotState.WideFlag"/>. Its low bits collect the positions
/// learnt, by being cleared, until <see cref="WideSlot"/> is told of them.
/// </remarks>
internal unsafe interface ISlotRule<TSelf>
    where TSelf : struct, ISlotRule<TSelf>
{
    /// <summary>Whether a slot's equations may be combined, or count only as received.</summary>
    static abstract bool Eliminates { get; }

    /// <summary>The state of a wide segment that becomes ready when any of its users is learnt.</summary>
    static abstract uint Listening { get; }

    /// <summary>The state of a wide segment that is ready although none of its users was learnt.</summary>
    static abstract uint Awake { get; }

    static abstract TSelf For(SlotTable slots);

    /// <summary>The state once the user at one of its edges is known. Each edge is learnt at most once.</summary>
    static abstract uint Learn(uint state, uint edge);

    /// <summary>The same for all positions in a mask.</summary>
    static abstract uint LearnAll(uint state, uint positions);

    /// <summary>False only if the slot can solve nobody new.</summary>
    static abstract bool IsReady(uint state);

    /// <summary>The same for several slots, in the top bit of each lane.</summary>
    static abstract TLanes IsReady<TLanes>(TLanes states)
        where TLanes : unmanaged, ILanes<TLanes>;

    /// <summary>False only if no equation of the slot has an unknown user.</summary>
    static abstract bool HasUnknown(uint state);

    /// <summary>The state while no user is known.</summary>
    uint Open(int segment);

    /// <summary>Offers the users that a narrow slot determines, at most two, and returns the end of the offers.</summary>
    Step* Solve(int segment, uint* state, Step* offers);

    /// <summary>Writes the first of those offers, if there is one. Learning its user readies the slot again.</summary>
    bool TrySolveOne(int segment, uint* state, Step* step);

    /// <summary>Offers for the narrow slots of a block, in an order that does not depend on the lanes.</summary>
    Step* Solve<TLanes>(ReadyBlock block, int count, uint* states, Step* offers)
        where TLanes : unmanaged, ILanes<TLanes>;

    /// <summary>Starts loading a slot's coefficients, unless its record holds them. The record should be on its way.</summary>
    void PrefetchCoefficients(int segment);

    /// <summary>Writes the terms whose sum is the step's packet.</summary>
    void Expand<TLanes>(Step step, ref TermWriter terms)
        where TLanes : unmanaged, ILanes<TLanes>;

    /// <summary>The state after giving up an equation that a step relied on, because its packet was wrong.</summary>
    uint Reject(Step step, uint state);

    /// <summary>
    /// Writes masks of the unknown users in the slot's sparsest combinations, at most 17, and returns how many.
    /// More than two are not empty exactly when two equations are independent on the unknown users.
    /// </summary>
    int Supports(int segment, uint state, uint* masks);
}
