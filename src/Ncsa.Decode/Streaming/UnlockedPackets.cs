using System.Runtime.CompilerServices;
using Ncsa.Decode.Solving;

namespace Ncsa.Decode;

/// <summary>
/// The packets that one call to a <see cref="StreamingDecoder"/> recovered. The list is valid until it is reset.
/// </summary>
public readonly struct UnlockedPackets
{
    internal UnlockedPackets(DecodeEvents events) => Events = events;

    /// <summary>All that happened in the call, of which this is a view.</summary>
    public DecodeEvents Events { get; }

    /// <summary>The number of packets.</summary>
    public int Count => Events.Recovered.Count;

    /// <summary>A packet, in order of recovery.</summary>
    public UserPacket this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        get
        {
            FramePackets packets = Events.Recovered.SourceOf<FramePackets>(ref index);
            return new UserPacket(packets.Label(index).User, packets.Span(index));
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
