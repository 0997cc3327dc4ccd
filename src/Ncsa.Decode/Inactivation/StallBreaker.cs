using System.Diagnostics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Planning;
using Ncsa.Decode.Rules;
using Ncsa.Decode.Solving;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Inactivation;

/// <summary>
/// Inactivates and propagates in turn until no equation has an unknown user. That takes linear time, so it has no budget.
/// </summary>
internal sealed class StallBreaker
{
    // Several groups at once keep the planner's vectors full. One more for this many so far wastes few when the stall ends.
    private const int InactivatedPerExtra = 32;

    private readonly InactivationChooser _chooser;
    private readonly SlotSurvey _survey;
    private readonly NativeList<LiveSlot> _liveAtStall, _liveLater;
    private readonly NativeList<Step> _assumed;

    // The slots of the last full survey, and the first of them that may still have an unknown user.
    private NativeList<LiveSlot> _live = null!;
    private int _nextLive;

    public StallBreaker(Arena arena)
    {
        _chooser = new(arena);
        _liveAtStall = new(arena);
        _liveLater = new(arena);
        _assumed = new(arena);
        _survey = new SlotSurvey(arena, _chooser);
    }

    /// <summary>The slots that had unknown users at the stall.</summary>
    public ReadOnlySpan<LiveSlot> LiveSlots => _liveAtStall.Span;

    /// <summary>Goes on from a stall, and lists the users that it inactivates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<TRule, TLanes>(Planner<TRule, TLanes> planner, Decoding decoding, NativeList<int> inactive)
        where TRule : struct, ISlotRule<TRule>
        where TLanes : unmanaged, ILanes<TLanes>
    {
        (UserSet known, int userCount) = (decoding.Recovered, decoding.Frame.UserCount);
        (_survey.Work, _survey.ShowsTriples) = (0, false);
        SurveyAfresh(planner.States, userCount, _liveAtStall);
        for (int before = 0; ;)
        {
            int user = _chooser.ChooseGroup(known), firstStep = planner.Plan.Count;
            int wanted = user == InactivationChooser.Nobody ? 1 : 1 + ((inactive.Count - before) / InactivatedPerExtra);
            if (user == InactivationChooser.Nobody)
                user = ChooseWithoutLinks(planner.States, known);
            if (user == InactivationChooser.Nobody)
                break;
            for (_assumed.Count = 0; user != InactivationChooser.Nobody;)
            {
                inactive.Add(user);
                _assumed.Add(new Step(user, 0));
                planner.Assume(user);
                user = _assumed.Count < wanted ? _chooser.ChooseGroup(known) : InactivationChooser.Nobody;
            }

            planner.Exhaust(cancellation: decoding.Cancellation);
            if (IsAvalanche(planner.Plan.Count - firstStep, decoding.Slots, userCount))
            {
                before = inactive.Count;
                SurveyAfresh(planner.States, userCount, _liveLater);
                continue;
            }

            _survey.SurveyEdges(planner.States, planner.EdgesOf(_assumed.Span));
            _survey.SurveyEdges(planner.States, planner.EdgesOf(planner.Plan.Steps.Span[firstStep..]));
        }

        decoding.Outcome.PlanningWork += _survey.Work;
        AssertNoUnknownUser(planner.States);
    }

    // After so many steps, starting afresh costs less than following their edges and dropping all stale candidates.
    private static bool IsAvalanche(int steps, SlotTable slots, int userCount) =>
        8L * steps > Math.Max(slots.SegmentCount, userCount);

    [Conditional("DEBUG")]
    private void AssertNoUnknownUser<TRule>(SlotStates<TRule> states)
        where TRule : struct, ISlotRule<TRule>
    {
        foreach (LiveSlot slot in LiveSlots)
            Debug.Assert(_survey.UnknownUserOf(states, slot.Segment) == InactivationChooser.Nobody, "The stall is broken.");
    }

    private void SurveyAfresh<TRule>(SlotStates<TRule> states, int userCount, NativeList<LiveSlot> live)
        where TRule : struct, ISlotRule<TRule>
    {
        (_live, _nextLive) = (live, 0);
        _chooser.Reset(userCount);
        _survey.SurveyAll(states, live);
    }

    /// <summary>A user in a combination of three, or else any unknown one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ChooseWithoutLinks<TRule>(SlotStates<TRule> states, UserSet known)
        where TRule : struct, ISlotRule<TRule>
    {
        if (!_survey.ShowsTriples && _live.Count > 0)
        {
            _survey.ShowsTriples = true;
            (_live, _nextLive) = (_liveLater, 0);
            _survey.SurveyAll(states, _live);
        }

        int user = _chooser.ChooseTriple(known);
        while (user == InactivationChooser.Nobody && _nextLive < _live.Count)
        {
            user = _survey.UnknownUserOf(states, _live.Span[_nextLive].Segment);
            _nextLive += user == InactivationChooser.Nobody ? 1 : 0;
        }

        return user;
    }
}
