using System.Runtime.CompilerServices;
using Ncsa.Decode.Memory;

namespace Ncsa.Decode.Events;

/// <summary>What a decoder writes during a call, and <see cref="DecodeEvents"/> shows afterwards.</summary>
internal sealed class EventLog(UseGuard guard)
{
    public EventList<LostPacket> Lost, Open, Rejected;
    public EventList<long> Contradicting, Retries;

    public static EventLog Empty { get; } = new(new UseGuard(typeof(DecodeEvents)));

    /// <summary>Counts the calls, which is how a view knows that it is stale.</summary>
    public long Call { get; private set; }

    public StopReason StopReason { get; set; }

    public long Bytes => Lost.Bytes + Open.Bytes + Rejected.Bytes + Contradicting.Bytes + Retries.Bytes;

    /// <summary>Starts on the next call's events.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Begin()
    {
        Call++;
        Lost.Count = Open.Count = Rejected.Count = Contradicting.Count = Retries.Count = 0;
        StopReason = StopReason.Finished;
    }

    /// <summary>Itself, if it still holds the events of a call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public EventLog Of(long call)
    {
        guard.ThrowIfNotIdle();
        if (call != Call)
            ThrowStale();
        return this;
    }

    private static void ThrowStale() =>
        throw new InvalidOperationException("These events are stale: their decoder has been called since.");
}
