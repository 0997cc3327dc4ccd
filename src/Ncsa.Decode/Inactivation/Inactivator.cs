using System.Diagnostics;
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
/// <para>
/// Over GF(2), say the slots give a + b = p, b + c = q and a + b + c = r. None has a single unknown, so a is inactivated: treated
/// as known. The steps b = p + a and c = q + b follow, and the third equation is left over as a parity. Replaying with a = 0
/// leaves the parity the residual r + q, which must come from a. So a = r + q, and replaying again gives b and c.
/// </para>
/// <para>Each phase leaves an invariant, which the type that does it asserts in debug builds:</para>
/// <list type="number">
/// <item>Break the stall. No equation has an unknown user.</item>
/// <item>Record the steps and list the parities. Each step and parity reads only users that come before it.</item>
/// <item>Split the parities into parts. Each inactivated user that matters is in one part, and no parity reaches into two.</item>
/// <item>Substitute, in a large binary part. A few of its users are kept, and the others follow from them.</item>
/// <item>Reduce each part. Random solutions of the basis meet all the part's parities, so the basis spans them.</item>
/// <item>Keep the users that are zero in all those solutions. They include all that were known at the stall.</item>
/// <item>Solve for the inactivated packets, and replay with them.</item>
/// </list>
/// Only the last needs payloads. For short packets it starts early: their first replay runs beside phases 3 and 4, and their
/// right sides go through phase 5.
/// </remarks>
internal sealed class Inactivator(Arena arena, Budget budget, WorkerTeam team, Replayer replayer) : IParallelJob
{
    public const int DefaultMaxInactivated = 65_536;
    public const long DefaultMaxDenseBytes = 1L << 30;

    // Up to this length, carrying payloads through the redundant parities costs less than eliminating the others twice.
    private const int LongestShortPacket = 256;
    private const int StepsPerThread = 16 * 1024;

    private readonly StallBreaker _breaker = new(arena);
    private readonly RecordedSteps _recorded = new(arena);
    private readonly InactiveSystem _system = new(arena, budget, team);
    private readonly ParityList _parities = new(arena);
    private readonly NativeList<int> _inactive = new(arena);
    private readonly NativeBuffer<ushort> _stepsOfSlot = new(arena);
    private ReplayPart? _earlyReplay;

    // The job in hand.
    private Decoding _decoding = null!;
    private bool _replaysEarly, _isSplit;

    /// <summary>The number of steps that the plan had at the last stall.</summary>
    public int FirstStep { get; private set; }

    /// <summary>What the last call planned. Its users are all that it may have recovered.</summary>
    public Stall Stall => new(_inactive, _recorded.Plan);

    /// <summary>Whether the last call wrote packets. If not, it recovered nobody, and what follows here has no meaning.</summary>
    public bool HasSolution { get; private set; }

    /// <summary>The users whose packets are those of one solution of the equations, whether or not there are others.</summary>
    public UserSet Solved { get; } = new(arena);

    public Basis Basis => _system.Basis;

    /// <summary>Two, if the early replay is worth a thread of its own.</summary>
    private int Threads => _replaysEarly ? Math.Min(2, team.PartsFor(Stall.Plan.Count, StepsPerThread)) : 1;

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
        return replayer.Run(Stall.Plan, 0, rows) + Correct(rows, isSolved: false);
    }

    void IParallelJob.Execute(int part)
    {
        if (part == 0)
            SplitAndSubstitute();
        else
            ReplayEarly();
    }

    /// <summary>The phases after the first.</summary>
    private bool TrySolve(Plan plan, ReadOnlySpan<int> distrusted)
    {
        (Frame frame, SlotTable slots, Outcome outcome) = (_decoding.Frame, _decoding.Slots, _decoding.Outcome);
        bool packetsFit = budget.AdmitsPackets(_inactive.Count, frame);
        _replaysEarly = packetsFit && frame.PacketBytes is > 0 and <= LongestShortPacket;
        if (!_recorded.TryRecord(plan, FirstStep, hasFactors: !slots.Packing.IsBinary, budget.MaxTerms(slots)))
            return StopAtLimit();
        ListParities(distrusted);
        if (!TrySplitBesideReplay())
            return StopAtLimit();

        _system.Reduce();
        (outcome.InactivatedCount, outcome.SubstitutedCount) = (_system.ColumnCount, _system.SubstitutedCount);
        bool gains = KeepDetermined();
        if (!_system.IsComplete || (gains && !packetsFit))
            outcome.StopReason = StopReason.InactivationLimit;
        if (!packetsFit || !(gains || _system.IsComplete))
            return false;

        if (_replaysEarly)
            outcome.RowOperations += Correct(_decoding.ReplayRows, isSolved: _system.CarriedBytes > 0);
        else if (frame.PacketBytes > 0)
            outcome.RowOperations += Replay(_decoding.ReplayRows);
        return true;
    }

    private bool StopAtLimit()
    {
        _decoding.Outcome.StopReason = StopReason.InactivationLimit;
        return false;
    }

    /// <summary>A slot that gave a step for each equation has no parities.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ListParities(ReadOnlySpan<int> distrusted)
    {
        ReadOnlySpan<ushort> steps = StepCounts.Of(Stall.Steps, _decoding.Slots, distrusted, _stepsOfSlot);
        _parities.Reset(_decoding.Slots);
        foreach (LiveSlot slot in _breaker.LiveSlots)
        {
            if (steps[slot.Segment] < slot.Rank)
                _parities.AddSlot(slot.Segment);
        }
    }

    private bool TrySplitBesideReplay()
    {
        team.Run(this, Threads);
        if (_replaysEarly && Threads == 1)
            ReplayEarly();
        return _isSplit;
    }

    private void SplitAndSubstitute()
    {
        _isSplit = _system.TrySplit(_decoding, Stall, _parities, _replaysEarly ? _decoding.Frame.PacketBytes : 0);
        if (_isSplit)
            _system.Substitute();
    }

    private void ReplayEarly()
    {
        ClearInactive(_decoding.ReplayRows);
        _earlyReplay ??= new ReplayPart(arena);
        _decoding.Outcome.RowOperations += _earlyReplay.Run(Stall.Plan, 0, Stall.Plan.Count, _decoding.ReplayRows);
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
        Debug.Assert(recovered.Count() >= before, "Nobody is lost who was known at the stall.");
        return recovered.Count() > before;
    }

    /// <summary>
    /// After a replay with zeros, solves for the inactivated packets unless that is done, and replays with them.
    /// </summary>
    private long Correct(in ReplayRows rows, bool isSolved) =>
        Basis.Rank == 0 ? 0 : (isSolved ? 0 : Basis.Solve(rows)) + replayer.Run(Stall.Plan, 0, rows, Threads > 1);

    private unsafe void ClearInactive(in ReplayRows rows)
    {
        foreach (int user in _inactive.Span)
            NativeMemory.Clear(rows.Packets[user], (nuint)rows.PacketBytes);
    }
}
