namespace Ncsa.Decode;

/// <summary>
/// The packets that one call to a <see cref="StreamingDecoder"/> recovered. The list is valid until it is reset.
/// </summary>
public readonly struct UnlockedPackets
{
    private readonly StreamingDecoder? _decoder;
    private readonly long _generation;
    private readonly int _first;

    internal UnlockedPackets(StreamingDecoder decoder, long generation, int first, int count) =>
        (_decoder, _generation, _first, Count) = (decoder, generation, first, count);

    /// <summary>The number of packets.</summary>
    public int Count { get; }

    /// <summary>A packet, in order of recovery.</summary>
    public UserPacket this[int index]
    {
        get
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)index, (uint)Count, nameof(index));
            return _decoder!.Delivered(_generation, _first + index);
        }
    }

    /// <summary>Steps through the packets, for <c>foreach</c>.</summary>
    public Enumerator GetEnumerator() => new(this);

    /// <summary>Steps through the packets without allocating.</summary>
    public struct Enumerator
    {
        private readonly UnlockedPackets _packets;
        private int _index;

        internal Enumerator(UnlockedPackets packets) => (_packets, _index) = (packets, -1);

        /// <summary>The packet reached by the last <see cref="MoveNext"/>.</summary>
        public readonly UserPacket Current => _packets[_index];

        /// <summary>Moves to the next packet, and returns whether there is one.</summary>
        public bool MoveNext() => ++_index < _packets.Count;
    }
}
