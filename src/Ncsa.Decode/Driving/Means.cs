using Ncsa.Decode.Checking;
using Ncsa.Decode.Inactivation;
using Ncsa.Decode.Memory;
using Ncsa.Decode.Replay;
using Ncsa.Decode.Rules;
using Ncsa.Decode.Threading;
using Ncsa.Kernels.Lanes;

namespace Ncsa.Decode.Driving;

/// <summary>What a driver is given, whatever its field.</summary>
/// <param name="arena">The decoder's.</param>
/// <param name="team">The threads. With a check there must be only the caller's.</param>
/// <param name="gate">What packets pass through, if they are checked or their order is wanted.</param>
/// <param name="budget">That of inactivation, or null to stop at a stall.</param>
internal sealed class Means(Arena arena, WorkerTeam team, PacketGate? gate, Budget? budget) : IDriverFactory<IDriver>
{
    public WorkerTeam Team => team;

    public PacketGate? Gate => gate;

    public int MaxIterations { get; init; } = int.MaxValue;

    public Replayer Replayer { get; } = new(arena, team);

    // Made on first use, since many streams never finish a frame.
    public Inactivator? Inactivator => field ??= budget is { } limits ? new(arena, limits, team, Replayer) : null;

    public CheckedInactivation? CheckedInactivation => field ??= gate is { Checks: true } && budget is { } limits
        ? new(arena, Inactivator!, Replayer, gate, limits.MaxBytes)
        : null;

    public IDriver Create<TRule, TLanes>()
        where TRule : struct, ISlotRule<TRule>
        where TLanes : unmanaged, ILanes<TLanes> => new Driver<TRule, TLanes>(arena, this);
}
