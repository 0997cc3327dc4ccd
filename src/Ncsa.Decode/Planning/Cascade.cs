using System.Diagnostics;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Plans;
using Ncsa.Decode.Rules;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Planning;

/// <summary>Belief propagation on a sliding graph, one user at a time, which can stop after any of them.</summary>
/// <remarks>
/// All linked slots are told of each user learnt, but only those in the window may solve anyone. The window moves on only when
/// none of them is ready, so each user is found at exactly the slot that unlocks it. An avalanche is seldom more than two users
/// wide, which is why this has one queue and one loop where <see cref="Planner{TRule, TLanes}"/> has iterations.
/// </remarks>
internal sealed unsafe class Cascade<TRule, TLanes>
    where TRule : struct, ISlotRule<TRule>
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly SlidingGraph _graph;
    private readonly SlotStates<TRule> _states;

    // Segments that may solve someone, from _head up to _tail, and the steps that wide slots have offered.
    private readonly NativeBuffer<int> _ready;
    private readonly NativeList<Step> _offers;
    private int _head, _tail;

    // The linked segments that have not entered the window.
    private int _next, _end;

    // Telling a segment past the end of the table stands in for an edge that a user does not have.
    private uint _noEdge;
    private bool _isLastUntold;
    private long _retiredWideBytes;

    public Cascade(Arena arena, SlidingGraph graph)
    {
        (_states, _offers, _ready, Times) = (new(arena), new(arena), new(arena), new(arena));
        (_graph, Plan) = (graph, new Plan(arena, new StepExpander<TRule, TLanes>(_states)));
    }

    public Plan Plan { get; }

    /// <summary>For each step, the <see cref="Time"/> that unlocked it.</summary>
    public NativeList<uint> Times { get; }

    /// <summary>The low bits of the number of the newest slot in the window. Skipping slots raises it.</summary>
    public uint Time { get; set; }

    /// <summary>The time of the oldest slot that may solve anyone, even if the window reaches further back.</summary>
    public uint Oldest { get; set; }

    /// <summary>Whether <see cref="Run"/> stopped before its end.</summary>
    public bool IsBusy => _isLastUntold || _head < _tail || _offers.Count > 0 || _next < _end;

    /// <summary>Starts again, with <paramref name="time"/> as the first slot's number.</summary>
    public void Reset(RowEngine engine, uint time)
    {
        _states.Reset(_graph.Slots, engine);
        _retiredWideBytes = _noEdge = 0;
        _next = _end = 0;
        Discard();
        Time = time - 1;
    }

    /// <summary>Makes room for more traffic than the graph holds now.</summary>
    public void ReserveSpare()
    {
        (long segments, long edges) = _graph.ReserveSpare();
        _states.Reserve((int)segments + 1, (int)segments + 1);
        _ready.Reserve(segments + edges);
    }

    /// <summary>Links up to <paramref name="most"/> waiting slots for <see cref="Run"/>.</summary>
    /// <param name="most">At least 1.</param>
    /// <param name="knownEdges">Receives their edges to users that are known.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Link(int most, out ReadOnlySpan<uint> knownEdges)
    {
        Debug.Assert(!IsBusy);
        SlotRun run = _graph.Link<TLanes>(most, Time + 1, out knownEdges);
        (_next, _end, _noEdge) = (run.First, run.End, Math.Max(_noEdge, Edge.At(run.End, 0)));
        _states.Reserve(run.First, run.End);
        _states.Open(run.First, run.End);
        Learn(knownEdges);

        // An avalanche queues a segment at most once for each edge, and once more.
        _ready.Reserve(_graph.Slots.Held.Edges + _graph.Slots.Held.Segments);
        return run.Extent.Slots;
    }

    /// <summary>
    /// Moves the window over the linked slots, and adds the steps found to the plan, until it has <paramref name="most"/>.
    /// The user of the last step is then known, but its slots are not told before the next call.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int most)
    {
        while (Plan.Count < most)
        {
            if (_isLastUntold)
                TellLast();
            if (_offers.Count > 0)
                Claim(_offers.Items[--_offers.Count]);
            else if (!RunNarrow(most))
                return;
        }
    }

    /// <summary>Adds a step for a user whose packet came from elsewhere. It must not be replayed.</summary>
    public void Assume(int user) => Claim(new Step(user, Source: 0));

    /// <summary>Takes back the last step. Its slot gives up an equation, and offers what the others still give.</summary>
    public void RejectLast()
    {
        Debug.Assert(_isLastUntold);
        Step step = Plan.Steps.Items[Times.Count = --Plan.Steps.Count];
        _graph.Users.Items[step.User].Tally &= ~OpenUser.Known;
        _isLastUntold = false;
        _states.Reject(step);

        // Before the head, so that the queue does not grow. A wide slot may have nothing there, and is asked at once.
        if (SlotState.IsWide(_states[step.Segment]))
            _states.Solve(step.Segment, _offers);
        else
            _ready.Pointer[--_head] = step.Segment;
    }

    /// <summary>Tells the slots of the last step's user, and empties the plan.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ClearPlan()
    {
        if (_isLastUntold)
            TellLast();
        Plan.Clear();
        Times.Count = 0;
    }

    /// <summary>Drops the plan and starts some linked segments afresh, after users or equations were taken away.</summary>
    public void Reopen(ReadOnlySpan<int> segments, ReadOnlySpan<uint> knownEdges)
    {
        Discard();
        foreach (int segment in segments)
        {
            _states.Open(segment, segment + 1);
            _ready.Pointer[_tail] = segment;
            _tail += (int)Bit((uint)(segment - _next) >= (uint)(_end - _next));
        }

        Learn(knownEdges);
    }

    /// <inheritdoc cref="SlidingGraph.Retire"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SlotRun Retire(int most, NativeList<int> lost)
    {
        SlotTable table = _graph.Slots;
        SlotRun run = _graph.Retire(most, lost);
        for (int segment = run.First; run.Extent.WideSlots > 0 && segment < run.End; segment = table.Next(segment))
            _retiredWideBytes += table.Segments[segment].IsWide ? _states.Wide.BytesOf(segment) : 0;
        return run;
    }

    /// <inheritdoc cref="SlidingGraph.Release"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Release()
    {
        if (_retiredWideBytes > 0)
            _states.Wide.Retire(_retiredWideBytes);
        _retiredWideBytes = 0;
    }

    /// <summary>Tells one segment of a user, and queues it if it has entered the window and may now solve someone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int* Tell(uint edge, uint isThere, uint* states, int* tail, int next, uint ahead)
    {
        int segment = *tail = Edge.SegmentOf(edge);
        uint state = states[(uint)segment] = TRule.Learn(states[(uint)segment], edge);
        return tail + (Bit(TRule.IsReady(state)) & Bit((uint)(segment - next) >= ahead) & isThere);
    }

    /// <summary>Takes steps from narrow slots. Returns false if no linked slot is ready, and true if it stops sooner.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private bool RunNarrow(int most)
    {
        TRule rule = _states.Rule;
        int room = Math.Min(most - Plan.Count, _graph.Users.Capacity);
        Step* step = Plan.Steps.Room(room), last = step + room - 1;
        uint* states = _states.Items, time = Times.Room(room);
        int* head = _ready.Pointer + _head, tail = _ready.Pointer + _tail;
        bool isStopped = false;
        while (!isStopped)
        {
            if (head == tail)
            {
                head = tail = _ready.Pointer;
                if (!TryMoveOn(states))
                    break;
                *tail++ = _next - 1;
            }

            int segment = *head++;
            if (!MaySolve(segment))
                continue;
            if (SlotState.IsWide(states[segment]))
            {
                _states.Solve(segment, _offers);
                isStopped = true;
            }
            else if (rule.TrySolveOne(segment, states + segment, step))
            {
                OpenUser* user = _graph.Users.Items + (uint)step->User;
                Debug.Assert(!user->IsKnown);
                user->Tally |= OpenUser.Known;
                *time++ = Time;
                if (step++ == last)
                    isStopped = _isLastUntold = true;
                else
                    tail = Tell(user, states, tail);
            }
        }

        (_head, _tail) = ((int)(head - _ready.Pointer), (int)(tail - _ready.Pointer));
        Plan.Steps.EndAt(step);
        Times.EndAt(time);
        return isStopped;
    }

    /// <summary>Moves the window on until a segment is ready, and returns false if no linked one is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryMoveOn(uint* states)
    {
        int segment = _next, end = _end;
        if (segment == end)
            return false;
        bool isReady;
        do
            isReady = TRule.IsReady(states[segment++]);
        while (!isReady && segment < end);
        (_next, Time) = (segment, _graph.Times[segment - 1]);
        return isReady;
    }

    // A slot without equations has a state too, which means nothing once it has been told.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool MaySolve(int segment) => _graph.Times[segment] is var time
        && Time - time < (uint)_graph.Window && (int)(time - Oldest) >= 0 && _graph.Slots.Segments[segment].Equations > 0;

    /// <summary>Tells all slots of a user. Its first three edges take no branch, since their number cannot be predicted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int* Tell(OpenUser* user, uint* states, int* tail)
    {
        (int copies, int next, uint ahead, uint noEdge) = (user->Copies, _next, (uint)(_end - _next), _noEdge);
        uint second = Bit(copies > 1), third = Bit(copies > 2);
        tail = Tell(user->Cells[0], isThere: 1, states, tail, next, ahead);
        tail = Tell(noEdge ^ ((noEdge ^ user->Cells[1]) & (0 - second)), second, states, tail, next, ahead);
        tail = Tell(noEdge ^ ((noEdge ^ user->Cells[2]) & (0 - third)), third, states, tail, next, ahead);
        for (uint older = user->Cells[OpenUser.OwnEdges]; copies > OpenUser.OwnEdges; copies--)
            tail = Tell(_graph.Follow(ref older), isThere: 1, states, tail, next, ahead);
        return tail;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TellLast()
    {
        OpenUser* user = _graph.Users.Items + Plan.Steps.Span[^1].User;
        (_tail, _isLastUntold) = ((int)(Tell(user, _states.Items, _ready.Pointer + _tail) - _ready.Pointer), false);
    }

    private void Claim(Step step)
    {
        OpenUser* user = _graph.Users.Items + step.User;
        if (user->IsKnown)
            return;
        user->Tally |= OpenUser.Known;
        Plan.Steps.Add(step);
        Times.Add(Time);
        _isLastUntold = true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Learn(ReadOnlySpan<uint> edges)
    {
        uint* states = _states.Items;
        foreach (uint edge in edges)
            states[edge >> 4] = TRule.Learn(states[edge >> 4], edge);
    }

    private void Discard()
    {
        _offers.Count = _head = _tail = Times.Count = 0;
        _isLastUntold = false;
        Plan.Clear();
    }
}
