using System.Runtime.Intrinsics;
using Ncsa.Decode;
using Ncsa.Decode.Files;

namespace Ncsa.Model;

/// <summary>
/// Generates runs of frame-asynchronous traffic, a batch of slots at a time, in memory that depends on the span and not on the
/// run's length. A seed and a run's index fix that run on every platform, whatever the batches and the packet length.
/// </summary>
/// <remarks>Use one for each thread: only <see cref="GetPacket"/> is thread-safe.</remarks>
public sealed class RunGenerator
{
    // A batch ends early where its arrays would pass about this size.
    private const int BatchBytes = 1 << 22, WrittenSlots = 1024;

    private readonly SpanAssignment _assignment;
    private readonly TransferMatrices _matrices;
    private readonly PayloadEncoder _encoder;
    private RandomStream _matrixStream;
    private long _index;
    private int _packetBytes, _handedOut, _newUsers;

    /// <summary>Prepares to generate the runs that <paramref name="seed"/> names. The default is the tool's.</summary>
    public RunGenerator(AsynchronousTraffic traffic, ulong seed = 1)
    {
        ArgumentNullException.ThrowIfNull(traffic);
        (Traffic, Seed) = (traffic, seed);
        _assignment = new(traffic);
        _matrices = new(traffic.PhysicalLayer);
        _encoder = new(traffic.PhysicalLayer.Field, seed, activeUsers: 1 + (long)(traffic.Load * traffic.Span));
    }

    /// <summary>The traffic that the runs follow.</summary>
    public AsynchronousTraffic Traffic { get; }

    /// <summary>The seed that the runs come from.</summary>
    public ulong Seed { get; }

    /// <summary>
    /// The users that have arrived so far, whose ids count from 0 in order of arrival. It is the run's total once that has ended.
    /// </summary>
    public long UserCount => _assignment.UserCount;

    /// <summary>The users that the last batch added to <see cref="UserCount"/>.</summary>
    internal ReadOnlySpan<Arrival> Arrivals => _assignment.Arrivals[.._newUsers];

    /// <inheritdoc cref="TransferMatrices.Gains"/>
    internal ReadOnlySpan<Vector256<float>> Gains => _matrices.Gains;

    /// <summary>Starts a run from silence.</summary>
    /// <param name="index">Which run of the seed, from 0.</param>
    /// <param name="packetBytes">The packet length, or 0 for the structure alone.</param>
    /// <param name="maxUsers">Ends the arrivals early, with the slot that brings this many users.</param>
    public void Begin(long index, int packetBytes, long maxUsers = long.MaxValue)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(maxUsers);
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        _encoder.Validate(packetBytes);
        (_index, _packetBytes, _handedOut) = (index, packetBytes, 0);
        _matrixStream = new(Seed, index, RandomStream.Matrices);
        _matrices.Begin(Seed, index);
        _assignment.Begin(new(Seed, index, RandomStream.Arrivals), new(Seed, index, RandomStream.Copies), maxUsers);
    }

    /// <summary>Generates the run's next slots.</summary>
    /// <param name="maxSlots">The most slots to give. There may be fewer, where slots are wide or packets long.</param>
    /// <param name="slots">Receives slots with <see cref="SlotBatch.Ids"/> and payloads, valid until the next call.</param>
    /// <returns>False if the run has ended, or none was begun.</returns>
    /// <exception cref="TrafficException">
    /// A slot came out wider than the decoders or the layer's field allow. Or the layer has retries, which need
    /// <see cref="Write"/>.
    /// </exception>
    public bool TryNext(int maxSlots, out SlotBatch slots) => !Traffic.PhysicalLayer.Retries
        ? TryDraw(maxSlots, out slots)
        : throw new TrafficException($"{Traffic.PhysicalLayer} tries slots again, and a run's batches have no place for that. "
            + "Write the run to a frame file, as 'ncsa generate' does.");

    /// <summary>Writes a whole run to a frame file, with the retries that a window would ask for if the layer has any.</summary>
    /// <param name="file">Receives a header and the slots.</param>
    /// <param name="index">Which run of the seed, from 0.</param>
    /// <param name="packetBytes">The packet length, or 0 for the structure alone.</param>
    /// <param name="window">The slots in that window. Default: five spans.</param>
    /// <param name="arrived">Is given each user's id in turn, for <see cref="GetPacket"/>.</param>
    /// <exception cref="TrafficException">A slot came out wider than the decoders or the layer's field allow.</exception>
    public void Write(FrameWriter file, long index, int packetBytes, int? window = null, Action<long>? arrived = null)
    {
        ArgumentNullException.ThrowIfNull(file);
        PhysicalLayer layer = Traffic.PhysicalLayer;
        Begin(index, packetBytes);
        using WindowRadio? radio =
            layer.Retries ? new(layer, Traffic.Window(window)) { Retried = Radio.WriteTo(file, Encode) } : null;
        file.WriteHeader(new FrameHeader(layer.Field, packetBytes) { Version = layer.Retries ? 2 : 1 });
        for (long user = 0; TryDraw(radio is null ? WrittenSlots : 1, out SlotBatch slots);)
        {
            file.WriteSlots(slots);
            radio?.Receive(slots with { Payloads = default }, Gains);
            for (; arrived is not null && user < UserCount; user++)
                arrived(user);
        }

        SlotBatch Encode(SlotBatch retry) => _encoder.Encode(index, retry, packetBytes);
    }

    /// <summary>Recomputes the packet that a user sent. A shorter packet is a prefix of a longer one.</summary>
    /// <param name="index">Which run of the seed, from 0.</param>
    /// <param name="user">The user's id in that run.</param>
    /// <param name="packet">Receives the packet.</param>
    public void GetPacket(long index, long user, Span<byte> packet)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfNegative(user);
        _encoder.GetPacket(index, user, packet);
    }

    /// <summary>The next slots as they are first heard. Any retries are for a <see cref="Radio"/>.</summary>
    internal bool TryDraw(int maxSlots, out SlotBatch slots)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(maxSlots);
        slots = default;

        // Who sends is drawn first, so slots whose payloads do not fit in this batch wait for the next.
        _newUsers = 0;
        if (_handedOut == _assignment.UserOffsets.Length - 1)
        {
            if (_assignment.SlotsLeft <= 0)
                return false;
            _assignment.Draw(Math.Min(maxSlots, BatchBytes / sizeof(int)), BatchBytes / sizeof(ulong));
            (_handedOut, _newUsers) = (0, _assignment.Arrivals.Length);
        }

        ReadOnlySpan<int> offsets = _assignment.UserOffsets[_handedOut..];
        offsets = offsets[..(Math.Min(offsets.Length - 1, maxSlots) + 1)];
        slots = _matrices.Draw(offsets, ref _matrixStream, enough: 1 + (BatchBytes / Math.Max(_packetBytes, 1)));
        slots = slots with { Ids = _assignment.Ids[slots.UserOffsets[0]..slots.UserOffsets[^1]] };
        slots = _encoder.Encode(_index, slots, _packetBytes);
        _handedOut += slots.SlotCount;
        return true;
    }
}
