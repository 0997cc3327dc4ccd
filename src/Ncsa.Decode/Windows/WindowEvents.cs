using System.Runtime.CompilerServices;

namespace Ncsa.Decode;

/// <summary>What one call to a <see cref="WindowDecoder"/> recovered and lost. It is valid until the next call.</summary>
public readonly ref struct WindowEvents
{
    private readonly WindowDecoder? _decoder;
    private readonly long _generation;

    internal WindowEvents(WindowDecoder decoder, long generation, int recoveredCount) =>
        (_decoder, _generation, RecoveredCount) = (decoder, generation, recoveredCount);

    /// <summary>The number of packets recovered.</summary>
    public int RecoveredCount { get; }

    /// <summary>The packets that closed without having been recovered, in order of closing.</summary>
    public ReadOnlySpan<LostPacket> Lost
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _decoder is null ? [] : _decoder.Outbox(_generation).Lost;
    }

    /// <summary>A packet, in order of recovery.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public WindowPacket GetPacket(int index)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)index, (uint)RecoveredCount, nameof(index));
        return _decoder!.Outbox(_generation).Packet(index);
    }
}
