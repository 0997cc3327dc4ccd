using System.Runtime.CompilerServices;
using Ncsa.Decode.Events;

namespace Ncsa.Decode;

/// <summary>What one call to a <see cref="WindowDecoder"/> recovered and lost. It is valid until the next call.</summary>
public readonly ref struct WindowEvents
{
    internal WindowEvents(DecodeEvents events) => Events = events;

    /// <summary>All that happened in the call, in a form for <c>foreach</c> and <c>await</c>. This is a view of it.</summary>
    public DecodeEvents Events { get; }

    /// <summary>The number of packets recovered.</summary>
    public int RecoveredCount => Events.Recovered.Count;

    /// <summary>The packets that closed without having been recovered, in order of closing.</summary>
    public ReadOnlySpan<LostPacket> Lost => Events.Lost;

    /// <summary>A packet, in order of recovery.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public WindowPacket GetPacket(int index)
    {
        RowPackets packets = Events.Recovered.SourceOf<RowPackets>(ref index);
        (ulong user, long slot) = packets.Label(index);
        return new WindowPacket(user, slot, packets.Span(index));
    }
}
