using System.Runtime.CompilerServices;
using Ncsa.Decode.Events;

namespace Ncsa.Decode;

/// <summary>A packet and who sent it. Its bytes are in the decoder's memory, and valid as long as its list is.</summary>
public readonly struct RecoveredPacket
{
    private readonly PacketSource? _source;
    private readonly long _generation;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal RecoveredPacket(PacketSource source, int index)
    {
        (_source, _generation, Index) = (source, source.Generation, index);
        (User, Slot) = source.Label(index);
    }

    /// <summary>The id of the user.</summary>
    public ulong User { get; }

    /// <summary>
    /// In a window, the slot that unlocked it. In a frame or a stream, the newest slot. Among a slot's known packets, that slot.
    /// </summary>
    public long Slot { get; }

    /// <summary>The packet.</summary>
    public ReadOnlySpan<byte> Packet => Source is { } source ? source.Span(Index) : [];

    /// <summary>The same, for a call that is awaited.</summary>
    public ReadOnlyMemory<byte> Memory => Source?.Memory(Index) ?? default;

    internal int Index { get; }

    internal PacketSource? Source
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            _source?.ThrowIfStale(_generation);
            return _source;
        }
    }
}
