using Ncsa.Decode;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Service;

/// <summary>A stand-in for the physical layer, which plays a recording of traffic without frames over and over.</summary>
internal sealed class Radio
{
    public const int PacketBytes = 64, Span = 500;

    /// <summary>Handing a batch to another thread has a fixed cost, so smaller ones buy latency with throughput.</summary>
    public const int BatchSlots = 1024;

    private const int RecordedSlots = (50 * BatchSlots) - Span;

    private readonly List<PooledSlotBatch> _recording = [];
    private readonly byte[] _sent;
    private int _next;

    public Radio()
    {
        var generator = new RunGenerator(new AsynchronousTraffic(
            PhysicalLayer.Parse("pnc:10", GaloisField.Binary), DegreeDistribution.Parse("x^3"), load: 1.5, RecordedSlots, Span));
        generator.Begin(index: 0, PacketBytes);
        while (generator.TryNext(BatchSlots, out SlotBatch slots))
        {
            _recording.Add(PooledSlotBatch.Rent(PacketBytes));
            _recording[^1].AddSlots(slots);
        }

        _sent = new byte[generator.UserCount * PacketBytes];
        for (int user = 0; user < generator.UserCount; user++)
            generator.GetPacket(index: 0, user, _sent.AsSpan(user * PacketBytes, PacketBytes));
    }

    public void Rewind() => _next = 0;

    /// <summary>The next slots, as a view of the radio's own buffers.</summary>
    public SlotBatch Receive()
    {
        SlotBatch slots = _recording[_next].Slots;
        _next = (_next + 1) % _recording.Count;
        return slots;
    }

    public ReadOnlySpan<byte> SentBy(ulong user) => _sent.AsSpan((int)user * PacketBytes, PacketBytes);
}
