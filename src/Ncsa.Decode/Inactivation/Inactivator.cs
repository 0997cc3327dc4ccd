using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Decode.Graph;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Planning;
using Ncsa.Decode.Plans;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Rules;
using Ncsa.Decode.Solving;
using Ncsa.Decode.Threading;
using Ncsa.Decode.Verification;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Inactivation;

/// <summary>Takes a stalled planner on to every user that the whole system determines.</summary>
/// <remarks>
/// Payload work stays sparse: the steps after the stall are replayed twice, first as if the inactivated packets were zero, which
/// gives the dense system its right side, and then with their real values. Only the inactivated users are solved densely.
/// </remarks>
internal sealed class Inactivator(Arena arena, Budget budget, WorkerTeam team, Replayer replayer) : IParallelJob
{
    public const int DefaultMaxInactivated = 32_768;
    public const long DefaultMaxDenseBytes = 1L << 30;

    // Up to this length, carrying payloads through the redundant parities costs less than eliminating the others twice.
    private const int LongestCarried = 256;
    private const int StepsPerThread = 16 * 1024;

    private readonly StallBreaker _breaker = new(arena);
    private readonly RecordedSteps _recorded = new(arena);
    private readonly InactiveSystem _system = new(arena, budget, team);
    private readonly ParityList _parities = new(arena);
    private readonly NativeList<int> _inactive = new(arena);
    private readonly NativeBuffer<ushort> _stepsOfSlot = new(arena);
    private ReplayPart? _firstReplay;

    // The job in hand.
    private Decoding _decoding = null!;
    private int _carriedBytes;
    private bool _isSplit;

    /// <summary>The number of steps that the plan had at the last stall.</summary>
    public int FirstStep { get; private set; }

    /// <summary>What the last call planned. Its users are all that it may have recovered.</summary>
    public Stall Stall => new(_inactive, _recorded.Plan);

    /// <summary>Whether the last call wrote packets. If not, it recovered nobody, and what follows here has no meaning.</summary>
    public bool HasSolution { get; private set; }

    /// <summary>The users whose packets are those of one solution of the equations, whether or not there are others.</summary>
    public UserSet Solved { get; } = new(arena);

    public Basis Basis => _system.Basis;

    /// <summary>Finishes a frame whose plan so far has been replayed.</summary>
    /// <param name="planner">The stalled planner.</param>
    /// <param name="decoding">Receives the users, packets and counts.</param>
    /// <param name="distrusted">The first segments of slots that gave a wrong packet, to be kept out of the dense system.</param>
    public void Finish<TRule, TLanes>(Planner<TRule, TLanes> planner, Decoding decoding, ReadOnlySpan<int> distrusted)
        where TRule : struct, ISlotRule<TRule>
        where TLanes : unmanaged, ILanes<TLanes>
    {
        (_decoding, FirstStep, HasSolution, _inactive.Count) = (decoding, planner.Plan.Count, false, 0);
        _recorded.Plan.Clear();
        if (FirstStep < decoding.Frame.UserCount)
            _breaker.Run(planner, decoding, _inactive);
        if (_inactive.Count == 0)
            return;

        HasSolution = TrySolve(planner.Plan, distrusted);
        for (int node = 0; !HasSolution && node < Stall.UserCount; node++)
            decoding.Recovered.Remove(Stall.UserOf(node));
    }

    /// <summary>Computes the solution from any payloads and earlier packets, and returns its row operations.</summary>
    public long Replay(in ReplayRows rows)
    {
        ClearInactive(rows);
        long rowOperations = replayer.Run(Stall.Plan, 0, rows);
        return Basis.Rank == 0 ? rowOperations : rowOperations + Basis.Solve(rows) + replayer.Run(Stall.Plan, 0, rows);
    }

    /// <summary>Splitting the system and the first replay of short packets, which do not depend on each other.</summary>
    void IParallelJob.Execute(int part)
    {
        if (part == 0)
        {
            _isSplit = _system.TrySplit(_decoding, Stall, _parities, _carriedBytes);
            return;
        }

        ClearInactive(_decoding.ReplayRows);
        _firstReplay ??= new ReplayPart(arena);
        _decoding.Outcome.RowOperations += _firstReplay.Run(Stall.Plan, 0, Stall.Plan.Count, _decoding.ReplayRows);
    }

    private bool TrySolve(Plan plan, ReadOnlySpan<int> distrusted)
    {
        (Decoding decoding, SlotTable slots, int packetBytes) = (_decoding, _decoding.Slots, _decoding.Frame.PacketBytes);
        bool fits = budget.AdmitsPackets(_inactive.Count, decoding.Frame);
        bool carries = fits && packetBytes is > 0 and <= LongestCarried;
        _carriedBytes = carries ? packetBytes : 0;
        if (!_recorded.TryRecord(plan, FirstStep, hasFactors: !slots.Packing.IsBinary, budget.MaxTerms(slots))
            || !TrySplit(distrusted))
        {
            decoding.Outcome.StopReason = StopReason.InactivationLimit;
            return false;
        }

        _system.Reduce();
        bool gains = KeepDetermined();
        decoding.Outcome.InactivatedCount = _system.ColumnCount;
        if (!_system.IsComplete || (gains && !fits))
            decoding.Outcome.StopReason = StopReason.InactivationLimit;
        if (!fits || !(gains || _system.IsComplete))
            return false;

        if (carries && Basis.Rank > 0)
            decoding.Outcome.RowOperations += replayer.Run(Stall.Plan, 0, decoding.ReplayRows);
        else if (!carries && packetBytes > 0)
            decoding.Outcome.RowOperations += Replay(decoding.ReplayRows);
        return true;
    }

    /// <summary>Lists the parities, and has the system split them. A slot that gave a step for each equation has none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TrySplit(ReadOnlySpan<int> distrusted)
    {
        ReadOnlySpan<ushort> steps = StepCounts.Of(Stall.Steps, _decoding.Slots, distrusted, _stepsOfSlot);
        _parities.Reset(_decoding.Slots);
        foreach (LiveSlot slot in _breaker.LiveSlots)
        {
            if (steps[slot.Segment] < slot.Rank)
                _parities.AddSlot(slot.Segment);
        }

        int jobs = _carriedBytes > 0 ? 2 : 1, threads = Math.Min(jobs, team.PartsFor(Stall.Plan.Count, StepsPerThread));
        team.Run(this, threads);
        if (threads < jobs)
            ((IParallelJob)this).Execute(1);
        return _isSplit;
    }

    /// <summary>Leaves the recovered users as those that are determined, and returns whether any is new.</summary>
    private bool KeepDetermined()
    {
        UserSet recovered = _decoding.Recovered;
        int before = recovered.Count() - Stall.UserCount;
        if (!_system.IsComplete)
            _system.RemoveRefused(recovered);
        Solved.CopyFrom(recovered, _decoding.Frame.UserCount);
        _system.RemoveUndetermined(recovered);
        return recovered.Count() > before;
    }

    private unsafe void ClearInactive(in ReplayRows rows)
    {
        foreach (int user in _inactive.Span)
            NativeMemory.Clear(rows.Packets[user], (nuint)rows.PacketBytes);
    }
}
