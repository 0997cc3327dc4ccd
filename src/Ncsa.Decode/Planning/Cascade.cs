using System.Diagnostics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Plans;
using Ncsa.Decode.Rules;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Planning;

/// <summary>
/// Belief propagation on a sliding graph, which can stop after any user.
/// </summary>
/// <remarks>
/// All linked slots are told of the users learnt, but only those in the window may solve anyone. The window moves on only when no
/// step is on offer, so each user is found at exactly the slot that unlocks it.
/// </remarks>
internal sealed unsafe class Cascade<TRule, TLanes>
    where TRule : struct, ISlotRule<TRule>
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly SlidingGraph _graph;
    private readonly SlotStates<TRule> _states;
    private readonly NativeList<Step> _offers;
    private readonly NativeBuffer<int> _ready;
    private int _taken, _told;
    private long _retiredWideBytes;

    // The linked segments that have not entered the window.
    private int _next, _end;

    public Cascade(Arena arena, SlidingGraph graph)
    {
        _states = new(arena);
        _offers = new(arena);
        _ready = new(arena);
        Times = new(arena);
        (_graph, Plan) = (graph, new Plan(arena, new StepExpander<TRule, TLanes>(_states)));
    }

    public Plan Plan { get; }

    /// <summary>For each step, the <see cref="Time"/> that unlocked it.</summary>
    public NativeList<uint> Times { get; }

    /// <summary>The low bits of the number of the newest slot in the window.</summary>
    public uint Time { get; private set; }

    /// <summary>Whether <see cref="Run"/> stopped before its end.</summary>
    public bool IsBusy => _told < Plan.Count || _taken < _offers.Count || _next < _end;

    /// <summary>Starts again, with <paramref name="time"/> as the first slot's number.</summary>
    public void Reset(RowEngine engine, uint time)
    {
        _states.Reset(_graph.Slots, engine);
        _retiredWideBytes = _offers.Count = _taken = _told = _next = _end = Times.Count = 0;
        Plan.Clear();
        Time = time - 1;
    }

    /// <summary>Makes room for more traffic than the graph holds now.</summary>
    public void ReserveSpare()
    {
        int segments = (int)_graph.ReserveSpare();
        _states.Reserve(segments, segments);
    }

    /// <summary>Links up to <paramref name="most"/> waiting slots for <see cref="Run"/>, and returns how many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Link(int most)
    {
        Debug.Assert(!IsBusy);
        SlotRun run = _graph.Link<TLanes>(most, Time + 1, out ReadOnlySpan<uint> knownEdges);
        (_next, _end) = (run.First, run.End);
        _states.Reserve(run.First, run.End);
        _states.Open(run.First, run.End);
        uint* states = _states.Items;
        foreach (uint edge in knownEdges)
            states[edge >> 4] = TRule.Learn(states[edge >> 4], edge);
        return (int)run.Extent.Slots;
    }

    /// <summary>
    /// Moves the window over the linked slots, and adds the steps found to the plan, until it has <paramref name="most"/>.
    /// The users of the last steps are known, but their slots are not told before the next call.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Run(int most)
    {
        while (Plan.Count < most)
        {
            if (_told < Plan.Count)
                SolveReady(Tell());
            if (_taken == _offers.Count && !TryMoveOn())
                return;
            Claim(most);
        }
    }

    /// <summary>Takes back the last step. Its slot gives up an equation, and offers what the others still give.</summary>
    public void RejectLast()
    {
        Debug.Assert(_told < Plan.Count);
        Step step = Plan.Steps.Items[Times.Count = --Plan.Steps.Count];
        _graph.Users.Items[step.User].Tally--;
        _states.Reject(step);
        _states.Solve(step.Segment, _offers);
    }

    /// <summary>Tells the slots of the last steps' users, and empties the plan.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ClearPlan()
    {
        if (_told < Plan.Count)
            SolveReady(Tell());
        Plan.Clear();
        Times.Count = _told = 0;
    }

    /// <summary>Retires the oldest slots, which have left the window, and lists the users that close unknown.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Retire(int slots, NativeList<int> lost)
    {
        SlotTable table = _graph.Slots;
        while (slots > 0)
        {
            SlotRun run = _graph.Retire(slots, lost);
            slots -= (int)run.Extent.Slots;
            for (int segment = run.First; run.Extent.WideSlots > 0 && segment < run.End; segment = table.Next(segment))
                _retiredWideBytes += table.Segments[segment].IsWide ? _states.Wide.BytesOf(segment) : 0;
        }
    }

    /// <inheritdoc cref="SlidingGraph.Release"/>
    public void Release()
    {
        if (_retiredWideBytes > 0)
            _states.Wide.Retire(_retiredWideBytes);
        _retiredWideBytes = 0;
    }

    /// <summary>Moves the window on until a slot offers a step, and returns false if no linked one does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryMoveOn()
    {
        _offers.Count = _taken = 0;
        uint* states = _states.Items;
        int segment = _next;
        if (segment == _end)
            return false;
        for (; segment < _end && _offers.Count == 0; segment++)
        {
            if (TRule.IsReady(states[segment]) && _graph.Slots.Segments[segment].Equations > 0)
                _states.Solve(segment, _offers);
        }

        (_next, Time) = (segment, _graph.Times[segment - 1]);
        return _offers.Count > 0;
    }

    /// <summary>Takes the steps on offer whose users are unknown, as far as the plan has room.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Claim(int most)
    {
        int count = Math.Min(_offers.Count - _taken, most - Plan.Count), first = Plan.Count;
        Step* steps = Plan.Steps.Room(count);
        uint* times = Times.Room(count);
        OpenUser* users = _graph.Users.Items;
        nint claimed = 0;
        for (Step* offer = _offers.Items + _taken, end = offer + count; offer < end; offer++)
        {
            uint tally = users[offer->User].Tally;
            users[offer->User].Tally = tally | 1;
            steps[claimed] = *offer;
            times[claimed] = Time;
            claimed += (nint)(~tally & 1);
        }

        _taken += count;
        Times.Count = Plan.Steps.Count = first + (int)claimed;
    }

    /// <summary>Tells the slots of the users claimed since the last call, and lists those that may solve someone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<int> Tell()
    {
        uint* states = _states.Items;
        int listed = 0;
        for (; _told < Plan.Count; _told++)
        {
            OpenUser* user = _graph.Users.Items + Plan.Steps.Items[_told].User;
            int copies = user->Copies;
            int* ready = _ready.Reserve(listed + copies);
            uint older = user->Cells[OpenUser.OwnEdges];
            for (int copy = 0; copy < copies; copy++)
            {
                uint edge = copy < OpenUser.OwnEdges ? user->Cells[copy] : _graph.Follow(ref older);
                ready[listed] = Edge.SegmentOf(edge);
                listed += (int)Bit(TRule.IsReady(states[edge >> 4] = TRule.Learn(states[edge >> 4], edge)));
            }
        }

        return new Span<int>(_ready.Pointer, listed);
    }

    // A slot without equations has a state too, which means nothing once it has been told.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SolveReady(Span<int> ready)
    {
        foreach (int segment in ready)
        {
            if (Time - _graph.Times[segment] < (uint)_graph.Window && _graph.Slots.Segments[segment].Equations > 0)
                _states.Solve(segment, _offers);
        }
    }
}
