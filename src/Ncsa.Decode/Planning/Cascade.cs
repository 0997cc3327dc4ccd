using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Plans;
using Ncsa.Decode.Rules;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Planning;

/// <summary>Belief propagation on a sliding graph, one user at a time, which can stop after any of them.</summary>
/// <remarks>
/// A user that is solved puts its edges in a queue, and each edge taken from it tells one slot, which may solve another user.
/// All linked slots are told, but only those in the window may solve anyone. The window moves on only when the queue is empty, so
/// each user is found at exactly the slot that unlocks it. An avalanche is seldom more than two users wide, which is why this has
/// one loop where <see cref="Planner{TRule, TLanes}"/> has iterations.
/// </remarks>
internal sealed unsafe class Cascade<TRule, TLanes>
    where TRule : struct, ISlotRule<TRule>
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly SlidingGraph _graph;
    private readonly SlotStates<TRule> _states;

    // The queue. Slots have been told of the edges before _told, and those from _planned on belong to the plan's users.
    private readonly NativeList<uint> _edges;
    private int _told, _planned;

    // Steps from wide slots, and from any that were asked out of turn. They go before the queue.
    private readonly NativeList<Step> _offers;

    // The linked segments that have not entered the window.
    private int _next, _end;
    private long _retiredWideBytes;

    public Cascade(Arena arena, SlidingGraph graph)
    {
        (_states, _offers, _edges, Times) = (new(arena), new(arena), new(arena), new(arena));
        (_graph, Plan) = (graph, new Plan(arena, new StepExpander<TRule, TLanes>(_states)));
    }

    public Plan Plan { get; }

    /// <summary>For each step, the <see cref="Time"/> that unlocked it.</summary>
    public NativeList<uint> Times { get; }

    /// <summary>The edges of the plan's users.</summary>
    public ReadOnlySpan<uint> Edges => _edges.Span[_planned..];

    /// <summary>The low bits of the number of the newest slot in the window. Skipping slots raises it.</summary>
    public uint Time { get; set; }

    /// <summary>The time of the oldest slot that may solve anyone, even if the window reaches further back.</summary>
    public uint Oldest { get; set; }

    /// <summary>Whether <see cref="Run"/> stopped before its end.</summary>
    public bool IsBusy
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _told < _edges.Count || _offers.Count > 0 || _next < _end;
    }

    // How many of the newest slots may solve someone.
    private uint Reach
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Math.Min(Time + 1 - Oldest, (uint)_graph.Window);
    }

    /// <summary>Starts again, with <paramref name="time"/> as the first slot's number.</summary>
    public void Reset(RowEngine engine, uint time)
    {
        _states.Reset(_graph.Slots, engine);
        _retiredWideBytes = _next = _end = 0;
        Discard();
        Time = time - 1;
    }

    /// <summary>Makes room for more traffic than the graph holds now.</summary>
    public void ReserveSpare()
    {
        (long segments, long edges) = _graph.ReserveSpare();
        _states.Reserve((int)segments, (int)segments);
        _edges.Room(edges);
    }

    /// <summary>Links up to <paramref name="most"/> waiting slots for <see cref="Run"/>, and returns how many.</summary>
    /// <param name="most">At least 1.</param>
    /// <param name="knownEdges">Receives their edges to users that are known.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Link(int most, out ReadOnlySpan<uint> knownEdges)
    {
        Debug.Assert(!IsBusy && _edges.Count == 0);
        SlotRun run = _graph.Link<TLanes>(most, Time + 1, out knownEdges);
        (_next, _end) = (run.First, run.End);
        _states.Reserve(run.First, run.End);
        _states.Open(run.First, run.End);
        Learn(knownEdges);

        // No edge is queued twice, and no user has two steps.
        _edges.Room(_graph.Slots.EdgeCount);
        Plan.Steps.Room(_graph.Users.Capacity);
        Times.Room(_graph.Users.Capacity);
        return run.Extent.Slots;
    }

    /// <summary>
    /// Moves the window over the linked slots, and adds the steps found to the plan, until it has <paramref name="most"/>.
    /// The user of the last step is then known, but none of its slots has been told.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(int most)
    {
        while (Plan.Count < most && IsBusy)
        {
            if (_offers.Count > 0)
                Claim(_offers.Items[--_offers.Count]);
            else if (RunNarrow(most) is >= 0 and int wide)
                Ask(wide);
        }
    }

    /// <summary>Adds a step for a user whose packet came from elsewhere. It must not be replayed.</summary>
    public void Assume(int user) => Claim(new Step(user, Source: 0));

    /// <summary>Takes back the last step. Its slot gives up an equation, and offers what the others still give.</summary>
    public void RejectLast()
    {
        Step step = Plan.Steps.Items[Times.Count = --Plan.Steps.Count];
        OpenUser* user = _graph.Users.Items + step.User;
        user->Tally &= ~OpenUser.Known;
        _edges.Count -= user->Copies;
        Debug.Assert(_edges.Count >= _told);
        _states.Reject(step);
        Ask(step.Segment);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ClearPlan()
    {
        if (_told == _edges.Count)
            _told = _edges.Count = 0;
        _planned = _edges.Count;
        Plan.Steps.Count = Times.Count = 0;
    }

    /// <summary>Drops the plan and starts some linked segments afresh, after users or equations were taken away.</summary>
    public void Reopen(ReadOnlySpan<int> segments, ReadOnlySpan<uint> knownEdges)
    {
        Discard();
        foreach (int segment in segments)
            _states.Open(segment, segment + 1);
        Learn(knownEdges);
        foreach (int segment in segments)
        {
            if (Time - _graph.Times[segment] < Reach)
                Ask(segment);
        }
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

    /// <summary>Runs until the plan is full, nothing is left, or a wide segment is ready. It returns that one, or −1.</summary>
    /// <remarks>It has no call in it, and few variables, so that they stay in registers.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private int RunNarrow(int most)
    {
        TRule rule = _states.Rule;
        OpenUser* users = _graph.Users.Items;
        Step* step = Plan.Steps.Items + Plan.Count, full = Plan.Steps.Items + most;
        uint* states = _states.Items, times = _graph.Times, unlocked = Times.Items + Times.Count;
        uint* head = _edges.Items + _told, tail = _edges.Items + _edges.Count;
        (uint reach, int wide) = (Reach, -1);
        while (true)
        {
            uint segment, state;
            if (head < tail)
            {
                uint edge = *head++;
                state = states[segment = edge >> 4] = TRule.Learn(states[edge >> 4], edge);
                if ((Bit(TRule.IsReady(state)) & Bit(Time - times[segment] < reach)) == 0)
                    continue;
            }
            else if (_next < _end)
            {
                state = states[segment = (uint)_next++];
                Time = times[segment];
                if (!TRule.IsReady(state))
                    continue;
                reach = Reach;
            }
            else
            {
                break;
            }

            if (SlotState.IsWide(state))
            {
                wide = (int)segment;
                break;
            }

            if (!rule.TrySolveOne((int)segment, states + segment, step))
                continue;
            OpenUser* user = users + (uint)step->User;
            if (user->IsKnown)
                continue;
            tail = Enqueue(user, tail);
            *unlocked++ = Time;
            if (++step == full)
                break;
        }

        _told = (int)((nuint)((byte*)head - (byte*)_edges.Items) / sizeof(uint));
        _edges.EndAt(tail);
        Plan.Steps.EndAt(step);
        Times.Count = Plan.Count;
        return wide;
    }

    /// <summary>Marks a user as known, and writes its edges at the queue's end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint* Enqueue(OpenUser* user, uint* tail)
    {
        // All cells are copied, since their number cannot be predicted. The next user's overwrite those that hold no edge.
        Vector128.Load(user->Cells).Store(tail);
        uint copies = (user->Tally |= OpenUser.Known) / OpenUser.Copy;
        if (copies > OpenUser.OwnEdges)
        {
            for (uint copy = OpenUser.OwnEdges, older = user->Cells[OpenUser.OwnEdges]; copy < copies; copy++)
                tail[copy] = _graph.Follow(ref older);
        }

        return tail + copies;
    }

    // A slot without equations has a state too, which means nothing once it has been told.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Ask(int segment)
    {
        if (_graph.Slots.Segments[segment].Equations > 0)
            _states.Solve(segment, _offers);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Claim(Step step)
    {
        OpenUser* user = _graph.Users.Items + step.User;
        if (user->IsKnown)
            return;
        _edges.EndAt(Enqueue(user, _edges.Items + _edges.Count));
        Plan.Steps.Add(step);
        Times.Add(Time);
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
        _offers.Count = _told = _edges.Count = 0;
        ClearPlan();
    }
}
