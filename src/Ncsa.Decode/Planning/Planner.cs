using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Plans;
using Ncsa.Decode.Rules;
using Ncsa.Decode.Threading;
using Ncsa.Kernels;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Planning;

/// <summary>
/// Belief propagation on a frame's structure. It sees users and coefficients, never a payload, and writes a plan: the steps that
/// recover each user, in order. One iteration is <see cref="Claim"/>, then <see cref="Propagate"/>.
/// </summary>
/// <remarks>
/// <code>
///          ┌──────────── Propagate: gather the new users' edges, tell those slots, solve the ready ones ───────────┐
///          ▼                                                                                                       │
/// Open ─▶ offers ─▶ Claim: keep the first offer of each unknown user, mark it known, add its step to the plan ─────┘
/// </code>
/// Invariant before each claim: every slot has been told of every known user, and all that the slots solve is on offer. So a step
/// needs only the steps of earlier iterations. Propagating sweeps all slots by vector after a large iteration, and follows edges
/// after a small one. A stream adds slots by <see cref="OpenNewSlots"/>, inactivation adds users by <see cref="Assume"/>, and a
/// packet check takes steps back by <see cref="Withdraw"/>, between a claim and its propagation.
/// <para>
/// Threads need no locks, because each owns a range of segments. Every thread scans the edges of the users just recovered, and
/// keeps those in its range. Only <see cref="Claim"/> is serial, and it takes offers block by block, so the plan is the same for
/// any number of threads and any width of lanes.
/// </para>
/// </remarks>
internal sealed unsafe class Planner<TRule, TLanes> : IParallelJob
    where TRule : struct, ISlotRule<TRule>
    where TLanes : unmanaged, ILanes<TLanes>
{
    // Testing all slots by vector beats following edges once this few slots come to each user learnt. It also leaves the steps in
    // slot order, which replay likes. The ratio is fixed, so all sweeps together stay linear in the users.
    private const int SlotsPerUserToSweep = 128;
    private const int SweptSlotsPerWork = 16;

    // A frame that fits one core's caches only gets slower by being spread over two.
    private const int SegmentsPerPart = 64 * 1024;
    private const int UsersPerPart = 1024;
    private const int LargeIteration = 16;

    // Each part scans all edges, so beyond this many the scanning outweighs the share of the work.
    private const int MaxParts = 16;

    private readonly Indexer<TLanes> _indexer;
    private readonly WorkerTeam _team;
    private readonly PlannerPart<TRule, TLanes>[] _parts;
    private SlotTable _slots = null!;
    private UserSet _known = null!;
    private int _openSegments;
    private int _frameParts;

    // The job in hand.
    private Phase _phase;
    private int _partCount;
    private int _firstStep;

    public Planner(Arena arena, WorkerTeam team)
    {
        States = new(arena);
        _team = team;
        Plan = new Plan(arena, new StepExpander<TRule, TLanes>(States));
        _parts = new PlannerPart<TRule, TLanes>[Math.Min(team.Size, MaxParts)];
        _indexer = new(arena, team, _parts.Length);
        for (int part = 0; part < _parts.Length; part++)
            _parts[part] = new(arena, States);
    }

    private enum Phase
    {
        Open,
        Gather,
        Learn,
    }

    public Plan Plan { get; }

    public SlotStates<TRule> States { get; }

    /// <summary>Slots and edges looked at since the frame was opened, by which tests pin its growth without a clock.</summary>
    public long Work { get; private set; }

    /// <summary>
    /// On one thread, the steps that the next <see cref="Claim"/> chooses from. They stay readable until slots are solved again.
    /// </summary>
    public ReadOnlySpan<Step> Offers => _parts[0].Offers.Span;

    /// <summary>Starts on a frame with no user known, and finds who the slots solve by themselves.</summary>
    public void Open(SlotTable slots, int userCount, UserSet known, RowEngine engine)
    {
        (_slots, _known, _openSegments) = (slots, known, slots.SegmentCount);
        _frameParts = Math.Min(_team.PartsFor(_openSegments, SegmentsPerPart), _parts.Length);
        foreach (PlannerPart<TRule, TLanes> part in _parts)
            part.Ready.Count = part.Offers.Count = 0;
        Plan.Clear();
        Plan.Steps.Room(Math.Min(userCount, slots.EquationCount));
        States.Reset(slots, engine);
        States.Reserve(0, _openSegments);

        _indexer.Build(slots, userCount, _frameParts);
        Run(Phase.Open, _frameParts);
        Work = _openSegments + slots.EdgeCount;
    }

    /// <summary>Makes room for more users than the frame had when it was opened.</summary>
    public void Grow(int userCount) => _indexer.Grow(userCount);

    /// <summary>
    /// Takes in the slots added since the last call, and returns whether they solve anyone given the known users.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool OpenNewSlots()
    {
        CatchUpIndex();
        int first = _openSegments, end = _openSegments = _slots.SegmentCount;
        States.Reserve(first, end);
        States.Open(first, end);

        PlannerPart<TRule, TLanes> part = _parts[0];
        UserSet known = _known;
        for (int segment = first; segment < end; segment++)
        {
            Segment* record = _slots.Segments + segment;
            if (record->Equations == 0)
                continue;
            int* users = _slots.Users + record->FirstEdge;
            uint learnt = 0;
            for (int position = 0, width = record->Width; position < width; position++)
            {
                learnt |= Bit(known.Contains(users[position])) << position;
                _indexer.Index.Expect(users[position]);
            }

            if (States.LearnAll(segment, learnt))
                part.Ready.Add(segment);
        }

        if (part.Ready.Count > 0)
            part.SolveListed();
        return part.Offers.Count > 0;
    }

    /// <summary>
    /// Indexes the slots opened last. That is put off until their edges are needed, by when their users' rows have been loaded.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CatchUpIndex() => _indexer.CatchUp(_openSegments);

    /// <summary>
    /// Marks the users on offer as known, appends their steps and counts them. Of two offers for a user the first wins.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Claim()
    {
        NativeList<Step> steps = Plan.Steps;
        int before = steps.Count;
        ulong* known = _known.Words;
        for (int part = 0; part < _partCount; part++)
        {
            NativeList<Step> offers = _parts[part].Offers;
            Step* next = steps.Room(Math.Min(offers.Count, _indexer.UserCount - steps.Count));
            foreach (Step offer in offers.Span)
            {
                Debug.Assert((uint)offer.User < _indexer.UserCount);
                ulong word = known[(uint)offer.User >> 6];
                known[(uint)offer.User >> 6] = word | (1UL << offer.User);
                *next = offer;
                next += (~word >> offer.User) & 1;
            }

            steps.EndAt(next);
            Work += offers.Count;
            offers.Count = 0;
        }

        if (_team.Size > 1 && steps.Count - before >= LargeIteration)
            Plan.LargeIterations.Add((before, steps.Count));
        return steps.Count - before;
    }

    /// <summary>Tells the slots of the users from a step to the plan's end, and finds who they now solve.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Propagate(int firstStep)
    {
        int learnt = Plan.Count - firstStep;
        if ((long)learnt * SlotsPerUserToSweep < _openSegments)
        {
            FollowEdges(Plan.Steps.Span[firstStep..]);
            return;
        }

        CatchUpIndex();
        _firstStep = firstStep;
        int parts = _team.PartsFor(learnt, UsersPerPart) < _frameParts ? 1 : _frameParts;
        Run(Phase.Gather, parts);
        Run(Phase.Learn, parts);
        Work += learnt + (_openSegments / SweptSlotsPerWork);
    }

    /// <summary>
    /// Iterates until nobody new is found or the cap is reached, and returns the iterations that found someone.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Exhaust(int maxIterations = int.MaxValue, CancellationToken cancellation = default)
    {
        int iterations = 0;
        while (iterations < maxIterations && Claim() is > 0 and int found)
        {
            cancellation.ThrowIfCancellationRequested();
            if (++iterations < maxIterations)
                Propagate(Plan.Count - found);
        }

        return iterations;
    }

    /// <summary>Treats a user as known although no step recovers it, and finds who its slots now solve.</summary>
    public void Assume(int user)
    {
        _known.Add(user);
        FollowEdges([new Step(user, 0)]);
    }

    /// <summary>
    /// Takes back the claimed steps, from <paramref name="firstStep"/> on, whose users have since been removed from the known
    /// ones. They must not have been propagated. The slot of each gives up an equation.
    /// </summary>
    public void Withdraw(int firstStep)
    {
        Span<Step> steps = Plan.Steps.Span;
        int kept = firstStep;
        foreach (Step step in steps[firstStep..])
        {
            if (_known.Contains(step.User))
                steps[kept++] = step;
            else
                States.Reject(step);
        }

        Plan.Steps.Count = kept;
    }

    /// <summary>Finds who the slot of an earlier offer now solves. That offer's user must still be unknown.</summary>
    public void AskAgain(Step offer)
    {
        States.Recall(offer.Source);
        States.Solve(offer.Segment, _parts[0].Offers);
    }

    /// <summary>
    /// The edges of some steps' users, among cells at or above <see cref="Edge.Limit"/> that are none. They stay readable until
    /// the planner is next used.
    /// </summary>
    public ReadOnlySpan<uint> EdgesOf(ReadOnlySpan<Step> steps)
    {
        CatchUpIndex();
        _indexer.Index.Gather(steps, _parts[0].EdgeRows);
        return MemoryMarshal.Cast<Vector128<uint>, uint>(_parts[0].EdgeRows.Span);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    void IParallelJob.Execute(int part)
    {
        PlannerPart<TRule, TLanes> own = _parts[part];
        if (_phase == Phase.Gather)
        {
            ReadOnlySpan<Step> learnt = Plan.Steps.Span[_firstStep..];
            (int firstUser, int endUser) = WorkerTeam.ShareOf(learnt.Length, part, _partCount);
            _indexer.Index.Gather(learnt[firstUser..endUser], own.EdgeRows);
            return;
        }

        int blocks = (_openSegments + ReadyBlock.Size - 1) / ReadyBlock.Size;
        (int firstBlock, int endBlock) = WorkerTeam.ShareOf(blocks, part, _partCount);
        int first = StartOf(firstBlock), end = StartOf(endBlock);
        if (_phase == Phase.Open)
            States.Open(first, end);
        for (int other = 0; _phase == Phase.Learn && other < _partCount; other++)
            own.Learn(_parts[other].EdgeRows, first, end);
        for (int block = firstBlock; block < endBlock; block++)
            own.Sweep(StartOf(block), StartOf(block + 1));
    }

    private void Run(Phase phase, int parts)
    {
        (_phase, _partCount) = (phase, parts);
        _team.Run(this, parts);
    }

    /// <summary>The first segment of a block. Blocks hold whole slots, and are the same for any number of parts.</summary>
    private int StartOf(int block) =>
        block * ReadyBlock.Size is var first && first < _openSegments ? _slots.StartOf(first) : _openSegments;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FollowEdges(ReadOnlySpan<Step> steps)
    {
        PlannerPart<TRule, TLanes> part = _parts[0];
        _partCount = 1;
        CatchUpIndex();
        _indexer.Index.Gather(steps, part.EdgeRows);
        part.LearnAndList();
        part.SolveListed();
        Work += part.EdgeRows.Count;
    }
}
