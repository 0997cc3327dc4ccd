using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Planning;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Rules;
using Ncsa.Decode.Solving;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Checking;

/// <summary>
/// Belief propagation that replays each iteration before propagating it, so that a packet that fails its check reaches no other
/// slot. The planner must be on one thread.
/// </summary>
internal sealed class CheckedPropagation<TRule, TLanes>(
    Arena arena, Planner<TRule, TLanes> planner, Replayer replayer, PacketGate gate)
    where TRule : struct, ISlotRule<TRule>
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly NativeList<Step> _fallbacks = new(arena);

    /// <summary>Iterates until nobody new is found, and returns the iterations in which a packet passed.</summary>
    /// <remarks>
    /// After a failure the slots that offered the same user are asked again one at a time. Asking all each time is quadratic.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Exhaust(Decoding decoding)
    {
        _fallbacks.Count = 0;
        int iterations = Iterate(decoding);
        while (_fallbacks.Count > 0)
        {
            Step offer = _fallbacks.Span[^1];
            _fallbacks.Count--;
            if (decoding.Recovered.Contains(offer.User))
                continue;
            planner.AskAgain(offer);
            iterations += Iterate(decoding);
        }

        return iterations;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Iterate(Decoding decoding)
    {
        for (int iterations = 0; ;)
        {
            decoding.Cancellation.ThrowIfCancellationRequested();
            int first = planner.Plan.Count;
            ReadOnlySpan<Step> offers = planner.Offers;
            if (planner.Claim() == 0)
                return iterations;

            decoding.Outcome.RowOperations += replayer.Run(planner.Plan, first, decoding.ReplayRows);
            if (!AllPass(planner.Plan.Steps.Span[first..], decoding))
            {
                planner.Withdraw(first);
                NoteFallbacks(offers, decoding.Recovered);
            }

            iterations += planner.Plan.Count > first ? 1 : 0;
            planner.Propagate(first);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool AllPass(ReadOnlySpan<Step> steps, Decoding decoding)
    {
        int rejected = decoding.Outcome.Rejected.Count;
        foreach (Step step in steps)
        {
            if (gate.TryDeliver(decoding, step.User))
                continue;
            decoding.Recovered.Remove(step.User);
            gate.Distrusted.Add(decoding.Slots.StartOf(step.Segment));
        }

        return decoding.Outcome.Rejected.Count == rejected;
    }

    // The failed offers are among them, because their slots may have another equation.
    private void NoteFallbacks(ReadOnlySpan<Step> offers, UserSet known)
    {
        foreach (Step offer in offers)
        {
            if (!known.Contains(offer.User))
                _fallbacks.Add(offer);
        }
    }
}
