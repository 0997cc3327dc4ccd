using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Ncsa.Kernels;

namespace Ncsa.Decode;

/// <summary>The planner, compiled for one slot rule.</summary>
/// <remarks>
/// Threads need no locks, because each owns a range: of users while indexing, of segments while propagating. All of them read all
/// the news and keep what is theirs. Only <see cref="Claim"/> is serial, and it takes offers block by block, so the plan is the
/// same for any number of threads.
/// </remarks>
internal sealed unsafe class Planner<TRule> : Planner, IParallelJob
    where TRule : struct, ISlotRule<TRule>
{
    // Testing all slots by vector beats following edges once this few slots come to each user learnt. It also leaves the steps in
    // slot order, which replay likes. The ratio is fixed, so all sweeps together stay linear in the users.
    private const int SlotsPerUserToSweep = 128;

    // A frame that fits one core's caches only gets slower by being spread over two.
    private const int SegmentsPerPart = 64 * 1024;
    private const int UsersPerPart = 1024;
    private const int LargeIteration = 16;
    private const int StepsAhead = 24;

    // Each part reads all the news, so beyond this many the reading outweighs the share of the work.
    private const int MaxParts = 16;

    private readonly SlotStates<TRule> _states = new();
    private readonly UserIndex _index = new();
    private readonly StepExpander<TRule> _expander;
    private readonly SlotSurvey<TRule> _survey;
    private readonly WorkerTeam _team;
    private readonly PlannerPart[] _parts;
    private Decoding _decoding = null!;
    private SlotTable _slots = null!;
    private int _openUsers;
    private int _openSegments;
    private int _frameParts;

    // The job in hand.
    private Phase _phase;
    private int _partCount;
    private int _firstStep;

    public Planner(WorkerTeam team)
    {
        (_team, _expander, _survey) = (team, new(_states), new(_states));
        _parts = new PlannerPart[Math.Min(team.Size, MaxParts)];
        for (int part = 0; part < _parts.Length; part++)
            _parts[part] = new PlannerPart();
    }

    private enum Phase
    {
        Open,
        Gather,
        Learn,
    }

    public override ReadOnlySpan<Step> Offers => _parts[0].Found.Span;

    public override void Open(Decoding decoding)
    {
        (_decoding, _slots) = (decoding, decoding.Frame.Slots);
        (_openUsers, _openSegments) = (decoding.Frame.UserCount, _slots.SegmentCount);
        _frameParts = Math.Min(_team.PartsFor(_openSegments, SegmentsPerPart), _parts.Length);
        foreach (PlannerPart part in _parts)
            part.Ready.Count = part.Found.Count = 0;
        Plan.Count = LargeIterations.Count = 0;
        Plan.Room(Math.Min(_openUsers, _slots.EquationCount));
        _index.Reset(_openUsers);
        _states.Reset(decoding.Frame, decoding.Engine);
        _states.Reserve(0);

        Run(Phase.Open, _frameParts);
        for (int part = 0; part < _frameParts; part++)
            _index.AddSpills(_parts[part].Spills);
        decoding.PlanningWork += _openSegments + _slots.EdgeCount;
    }

    public override void Grow(int userCount)
    {
        _index.Clear(_openUsers, userCount);
        _openUsers = userCount;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool OpenLastSlot()
    {
        int first = _openSegments, end = _openSegments = _slots.SegmentCount;
        _states.Reserve(first);
        _states.Open(first, end);
        if (_slots.Segments[first].Equations == 0)
            return false;

        PlannerPart part = _parts[0];
        UserSet known = _decoding.Recovered;
        for (int segment = first; segment < end; segment++)
        {
            int firstEdge = _slots.Segments[segment].FirstEdge, width = _slots.Segments[segment + 1].FirstEdge - firstEdge;
            int* users = _slots.Users + firstEdge;
            uint learnt = 0;
            for (int position = 0; position < width; position++)
            {
                // A known user's edge is never looked up, but adding it costs less than the branch.
                learnt |= Bit(known.Contains(users[position])) << position;
                _index.Add(users[position], Edge.At(segment, position));
            }

            if (_states.Learn(segment, learnt))
                part.Ready.Add(segment);
        }

        if (part.Ready.Count > 0)
            _states.SolveListed(part);
        return part.Found.Count > 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int Claim()
    {
        int before = Plan.Count;
        ulong* known = _decoding.Recovered.Words;
        for (int part = 0; part < _partCount; part++)
        {
            NativeList<Step> found = _parts[part].Found;
            Step* next = Plan.Room(Math.Min(found.Count, _openUsers - Plan.Count));
            for (Step* step = found.Items, end = step + found.Count; step < end; step++)
            {
                Prefetch.Line(known + (step[StepsAhead].User >> 6));
                int user = step->User;
                ulong word = known[user >> 6];
                known[user >> 6] = word | (1UL << user);
                *next = *step;
                next += (~word >> user) & 1;
            }

            Plan.EndAt(next);
            _decoding.PlanningWork += found.Count;
            found.Count = 0;
        }

        if (_team.Size > 1 && Plan.Count - before >= LargeIteration)
            LargeIterations.Add((before, Plan.Count));
        return Plan.Count - before;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Propagate(int firstStep)
    {
        int learnt = Plan.Count - firstStep;
        if ((long)learnt * SlotsPerUserToSweep < _openSegments)
        {
            FollowEdges(Plan.Items + firstStep, learnt);
            return;
        }

        _firstStep = firstStep;
        int parts = _team.PartsFor(learnt, UsersPerPart) < _frameParts ? 1 : _frameParts;
        Run(Phase.Gather, parts);
        Run(Phase.Learn, parts);
        _decoding.PlanningWork += learnt + (_openSegments / Lanes.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int Exhaust(int maxIterations = int.MaxValue)
    {
        int iterations = 0;
        while (iterations < maxIterations && Claim() is > 0 and int found)
        {
            if (++iterations < maxIterations)
                Propagate(Plan.Count - found);
        }

        return iterations;
    }

    public override void Assume(int user)
    {
        var step = new Step(user, 0);
        _decoding.Recovered.Add(user);
        FollowEdges(&step, 1);
    }

    public override void Reject(Step step)
    {
        _decoding.Recovered.Remove(step.User);
        _states.Reject(step);
    }

    public override void AskAgain(Step offer)
    {
        _states.Recall(offer.Source);
        _parts[0].Ready.Add(offer.Segment);
        _states.SolveListed(_parts[0]);
    }

    public override void Expand(int first, int end, Rows payloads, Rows packets, ref RowProgram program) =>
        _expander.Expand(Plan.Items + first, end - first, Plan.Items + Plan.Count, payloads, packets, ref program);

    public override void FindLiveSlots(InactivationChooser chooser, NativeList<LiveSlot> live)
    {
        // A slot that was refused since the last one may have moved the frame's buffers.
        _states.Reserve(_openSegments);
        _survey.FindLiveSlots(chooser, live);
    }

    public override int Survey(int segment, InactivationChooser chooser) => _survey.Survey(segment, chooser);

    public override void Survey(Step* steps, int count, InactivationChooser chooser)
    {
        NativeList<Vector128<uint>> rows = _parts[0].EdgeRows;
        _index.Gather(steps, count, rows);
        _survey.Survey(new ReadOnlySpan<uint>(rows.Items, rows.Count * UserIndex.RowCells), chooser);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    void IParallelJob.Execute(int part)
    {
        PlannerPart own = _parts[part];
        if (_phase == Phase.Gather)
        {
            int learnt = Plan.Count - _firstStep, skipped = Split(learnt, part);
            _index.Gather(Plan.Items + _firstStep + skipped, Split(learnt, part + 1) - skipped, own.EdgeRows);
            return;
        }

        int blocks = (_openSegments + ReadyBlock.Size - 1) / ReadyBlock.Size;
        int firstBlock = Split(blocks, part), endBlock = Split(blocks, part + 1);
        int first = StartOf(firstBlock), end = StartOf(endBlock);
        if (_phase == Phase.Open)
        {
            _index.Build(_slots, Split(_openUsers, part), Split(_openUsers, part + 1), own);
            _states.Open(first, end);
        }
        else
        {
            for (int other = 0; other < _partCount; other++)
                _states.Learn(_parts[other].EdgeRows, first, end, own);
        }

        for (int block = firstBlock; block < endBlock; block++)
            _states.Sweep(StartOf(block), StartOf(block + 1), own);
        if (own.Ready.Count > 0)
            _states.SolveListed(own);
    }

    public override void Dispose()
    {
        _states.Dispose();
        _index.Dispose();
        foreach (PlannerPart part in _parts)
            part.Dispose();
        base.Dispose();
    }

    private void Run(Phase phase, int parts)
    {
        (_phase, _partCount) = (phase, parts);
        _team.Run(this, parts);
    }

    /// <summary>Where a part's share of <paramref name="count"/> items starts.</summary>
    private int Split(int count, int part) => part == 0 ? 0 : part == _partCount ? count : (int)((long)count * part / _partCount);

    /// <summary>The first segment of a block. Blocks hold whole slots, and are the same for any number of parts.</summary>
    private int StartOf(int block) => _slots.StartOf(Math.Min(block * ReadyBlock.Size, _openSegments));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FollowEdges(Step* steps, int count)
    {
        PlannerPart part = _parts[0];
        _partCount = 1;
        _index.Gather(steps, count, part.EdgeRows);
        _states.Learn(part.EdgeRows, part.Ready);
        _states.SolveListed(part);
        _decoding.PlanningWork += part.EdgeRows.Count;
    }
}
