using System.Runtime.CompilerServices;
using Ncsa.Decode.Events;

namespace Ncsa.Decode;

/// <summary>Packets in a decoder's memory, for <c>foreach</c>. Reading them once they are out of date throws.</summary>
public readonly struct PacketList
{
    private readonly PacketSource? _source;
    private readonly long _generation;
    private readonly int _first;

    internal PacketList(PacketSource source, int first, int count) =>
        (_source, _generation, _first, Count) = (source, source.Generation, first, count);

    /// <summary>The number of packets.</summary>
    public int Count { get; }

    /// <summary>A packet, by its place in the list.</summary>
    public RecoveredPacket this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(SourceOf<PacketSource>(ref index), index);
    }

    /// <summary>Steps through the packets, for <c>foreach</c>.</summary>
    public Enumerator GetEnumerator() => new(this);

    /// <summary>The source, for a view that knows its type and needs no virtual call. The index becomes the source's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal TSource SourceOf<TSource>(ref int index)
        where TSource : PacketSource
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)index, (uint)Count, nameof(index));
        _source!.ThrowIfStale(_generation);
        index += _first;
        return (TSource)_source;
    }

    /// <summary>Steps through the packets without allocating.</summary>
    public struct Enumerator
    {
        private readonly PacketList _packets;
        private int _index;

        internal Enumerator(PacketList packets) => (_packets, _index) = (packets, -1);

        /// <summary>The packet reached by the last <see cref="MoveNext"/>.</summary>
        public readonly RecoveredPacket Current => _packets[_index];

        /// <summary>Moves to the next packet, and returns whether there is one.</summary>
        public bool MoveNext() => ++_index < _packets.Count;
    }
}
