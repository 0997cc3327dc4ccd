using System.Runtime.CompilerServices;
using Ncsa.Decode.Events;

namespace Ncsa.Decode;

/// <summary>What happened in one call to a decoder, whichever kind it is.</summary>
/// <remarks>
/// It is a view of the decoder's buffers, and may be kept across an <c>await</c>, but not past the next call that decodes:
/// reading it then throws, and spans taken from it before show that call's events.
/// </remarks>
public readonly struct DecodeEvents
{
    private readonly EventLog? _log;
    private readonly long _call;

    internal DecodeEvents(EventLog log, PacketList recovered) => (_log, _call, Recovered) = (log, log.Call, recovered);

    /// <summary>The packets recovered. A stream or a window gives them in order of recovery.</summary>
    public PacketList Recovered { get; }

    /// <summary>The packets that can no longer be recovered.</summary>
    public ReadOnlySpan<LostPacket> Lost => Log.Lost.Span;

    /// <summary>The packets that were in flight when a window was stopped. More slots might have recovered them.</summary>
    public ReadOnlySpan<LostPacket> Open => Log.Open.Span;

    /// <summary>The packets that the packet check refused. Each may still be recovered from other equations.</summary>
    public ReadOnlySpan<LostPacket> Rejected => Log.Rejected.Span;

    /// <summary>The slots whose equations contradict the recovered packets, if the decoder verifies.</summary>
    public ReadOnlySpan<long> ContradictingSlots => Log.Contradicting.Span;

    /// <summary>
    /// The slots that are worth another try, in increasing order, if the decoder reports retries: each is still held, has an
    /// unknown user, and has a known one that it was not yet reported with. Copy them before retrying the first.
    /// </summary>
    public ReadOnlySpan<long> RetrySlots => Log.Retries.Span;

    /// <summary>Whether a limit ended the decoding early.</summary>
    public StopReason StopReason => Log.StopReason;

    private EventLog Log
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _log?.Of(_call) ?? EventLog.Empty;
    }
}
