using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;
using Ncsa.Decode;
using Ncsa.Decode.Files;
using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary>
/// Generates frames or runs whose packets are sealed with <see cref="Tag"/>, and so choose their own slots. A seed, an index and
/// the packet length fix each on every platform, whatever the batches. Use one for each thread.
/// </summary>
/// <remarks>
/// The slots say who sent, for a decoder that is told. An <see cref="AnonymousDecoder"/> takes only offsets and payloads.
/// </remarks>
public sealed class AnonymousGenerator
{
    private const int BatchBytes = 1 << 22, BatchSlots = 1024;

    private readonly PhysicalLayer _layer;
    private readonly AsynchronousTraffic? _run;
    private readonly DegreeDistribution _degrees;
    private readonly ulong _seed;
    private readonly int _positions, _meanUsers;
    private readonly long _arrivalSlots;
    private readonly DiscreteSampler? _arrivals;
    private readonly TransferMatrices _matrices;
    private readonly RandomPackets _bodies;
    private readonly RowOperations _rows = new(GaloisField.Binary);
    private readonly CopyCalendar _calendar;
    private readonly byte[] _packet;
    private readonly int[] _drawn = new int[Tag.MaxCopies];
    private readonly long[] _slots = new long[Tag.MaxCopies];

    // The tags of the latest users, in a ring. Unlike a body, a tag cannot be drawn again from the user's id.
    private ulong[] _tags = [];

    private int[] _offsets = [];
    private byte[] _payloads = [];
    private RandomStream _arrivalStream, _matrixStream;
    private long _index, _slot, _endOfArrivals, _maxUsers;
    private int _slotsTaken, _handedOut;

    /// <summary>Prepares to generate frames. Each frame's index is its number in the tags.</summary>
    /// <exception cref="TrafficException">Tags cannot carry this traffic.</exception>
    public AnonymousGenerator(Traffic traffic, int packetBytes, ulong seed)
        : this(
            (traffic ?? throw new ArgumentNullException(nameof(traffic))).PhysicalLayer, traffic.Degrees,
            new() { SlotCount = traffic.Slots }, packetBytes, seed, traffic.MostUsers)
    {
        (_meanUsers, _arrivalSlots) = (traffic.Users, 1);
        KeepTags(traffic.MostUsers);
        _arrivals = traffic.Arrivals == Arrivals.Poisson ? DiscreteSampler.Poisson(traffic.Users) : null;
    }

    /// <summary>Prepares to generate runs without frames.</summary>
    /// <exception cref="TrafficException">Tags cannot carry this traffic.</exception>
    public AnonymousGenerator(AsynchronousTraffic traffic, int packetBytes, ulong seed)
        : this(
            (traffic ?? throw new ArgumentNullException(nameof(traffic))).PhysicalLayer, traffic.Degrees,
            new() { Span = traffic.Span }, packetBytes, seed, traffic.MostArrivals(1))
    {
        Require(traffic.FirstCopy == FirstCopy.Random, "A tag chooses all of a packet's slots, so the first cannot be fixed.");
        (_run, _arrivals, _arrivalSlots) = (traffic, DiscreteSampler.Poisson(traffic.Load), traffic.Slots);
        KeepTags(traffic.MostArrivals(traffic.Span + BatchSlots));
    }

    private AnonymousGenerator(
        PhysicalLayer layer, DegreeDistribution degrees, AnonymousOptions options, int packetBytes, ulong seed, long mostAtOnce)
    {
        int body = packetBytes - Tag.Bytes;
        Require(layer.Field.Order == 2, $"Anonymous slots are over GF(2), not {layer.Field}.");
        Require(degrees.MaxDegree <= Tag.MaxCopies, $"A tag allows {Tag.MaxCopies} copies, not {degrees.MaxDegree}.");
        Require(options.Span <= Tag.MaxSpan, $"A tag allows a span of {Tag.MaxSpan} slots, not {options.Span}.");
        Require(
            options.SlotCount <= Limits.MaxWindow,
            $"An anonymous frame has at most {Limits.MaxWindow} slots, not {options.SlotCount}.");
        Require(
            packetBytes > Tag.Bytes && packetBytes <= Limits.MaxPacketBytes,
            $"A tag and a body take from {Tag.Bytes + 1} to {Limits.MaxPacketBytes} bytes, not {packetBytes}.");
        Require(
            mostAtOnce <= Math.Pow(256, body),
            $"Packets of {packetBytes} bytes leave too short a body to tell {mostAtOnce} users apart.");
        (Options, _layer, _degrees, _seed, _positions) = (options, layer, degrees, seed, options.SlotCount + options.Span);
        (_matrices, _bodies, _calendar, _packet) = (new(layer), new(layer.Field, seed), new(_positions), new byte[packetBytes]);
        _endOfArrivals = -_positions; // Nothing is drawn until one begins.
    }

    /// <summary>The frame's length or the span, as a receiver needs them.</summary>
    public AnonymousOptions Options { get; }

    /// <summary>Is given each packet as it is sent, with its slots in increasing order.</summary>
    public Action<ReadOnlySpan<byte>, ReadOnlySpan<long>>? OnSent { get; set; }

    /// <summary>The users that have arrived so far, whose ids count from 0.</summary>
    public long UserCount { get; private set; }

    private long SlotsLeft => _endOfArrivals + _positions - 1 - _slot;

    /// <summary>Starts a frame, or a run from silence.</summary>
    /// <param name="index">Which one of the seed, from 0.</param>
    /// <param name="maxUsers">Ends the arrivals early, with the slot that brings this many users.</param>
    public void Begin(long index, long maxUsers = long.MaxValue)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(maxUsers);
        (_index, _maxUsers, _endOfArrivals) = (index, maxUsers, _arrivalSlots);
        (_slot, _slotsTaken, _handedOut, UserCount) = (0, 0, 0, 0);
        (_arrivalStream, _matrixStream) = (new(_seed, index, RandomStream.Arrivals), new(_seed, index, RandomStream.Matrices));
        _matrices.Begin(_seed, index);
        _calendar.Clear();
    }

    /// <inheritdoc cref="RunGenerator.TryNext"/>
    public bool TryNext(int maxSlots, out SlotBatch slots) => !_layer.Retries
        ? TryDraw(maxSlots, out slots)
        : throw new TrafficException($"{_layer} tries slots again, and batches have no place for that. Write a frame file.");

    /// <summary>Writes a frame or a run as payloads alone, with the retries that its receiver would ask for.</summary>
    /// <param name="file">Receives a header and the slots.</param>
    /// <param name="index">Which one of the seed, from 0.</param>
    /// <param name="window">Without frames, the receiver's window. Default: five spans.</param>
    /// <exception cref="TrafficException">A slot came out wider than the decoders allow.</exception>
    public void Write(FrameWriter file, long index, int? window = null)
    {
        ArgumentNullException.ThrowIfNull(file);
        Begin(index);
        int held = _run?.Window(window) ?? _positions, bytes = _packet.Length;
        using Radio? radio = _layer.Retries
            ? new WindowRadio(_layer, held) { Retried = (slot, retry) => file.WriteRetry(slot, degree: 0, [], Encode(retry)) }
            : null;
        if (radio is not null && _run is not null)
            KeepTags(_run.MostArrivals((long)held + _run.Span + BatchSlots));

        var header = new FrameHeader(_layer.Field, bytes);
        file.WriteHeader(_run is null ? header with { SlotCount = _positions } : header with { Span = _positions });
        while (TryDraw(radio is null ? BatchSlots : 1, out SlotBatch slots))
        {
            ReadOnlySpan<int> rows = slots.EquationOffsets;
            for (int slot = 0; slot < slots.SlotCount; slot++)
                file.WriteSlot([], [], _payloads.AsSpan((rows[slot] * bytes)..(rows[slot + 1] * bytes)));
            radio?.Receive(slots with { Payloads = default }, _matrices.Gains);
        }
    }

    /// <summary>Whether a user of one of the seed's frames or runs sends this body, which starts with the user's id.</summary>
    public bool IsBodyOf(long index, ReadOnlySpan<byte> body)
    {
        Span<byte> id = stackalloc byte[sizeof(long)];
        body[..Math.Min(body.Length, id.Length)].CopyTo(id);
        return body.SequenceEqual(WriteBody(index, BinaryPrimitives.ReadInt64LittleEndian(id)));
    }

    private static void Require(bool holds, string fault)
    {
        if (!holds)
            throw new TrafficException(fault);
    }

    private void KeepTags(long users)
    {
        if (users > Limits.MaxUsers)
            throw new TrafficException($"The tags of {users} users would have to be kept; the limit is {Limits.MaxUsers}.");
        if (users > _tags.Length)
            _tags = new ulong[BitOperations.RoundUpToPowerOf2((uint)users)];
    }

    private ref ulong TagOf(long user) => ref _tags[user & (_tags.Length - 1)];

    private bool TryDraw(int maxSlots, out SlotBatch slots)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(maxSlots);
        slots = default;
        if (_handedOut == _slotsTaken && !TakeSlots(Math.Min(maxSlots, BatchSlots)))
            return false;

        ReadOnlySpan<int> offsets = _offsets.AsSpan(_handedOut, Math.Min(_slotsTaken - _handedOut, maxSlots) + 1);
        slots = _matrices.Draw(offsets, ref _matrixStream, enough: 1 + (BatchBytes / _packet.Length));
        slots = slots with { Ids = _calendar.Users[offsets[0]..slots.UserOffsets[^1]] };
        slots = slots with { Payloads = Encode(slots).AsSpan2D(slots.EquationOffsets[^1], _packet.Length) };
        _handedOut += slots.SlotCount;
        return true;
    }

    private bool TakeSlots(int maxSlots)
    {
        _calendar.ForgetTaken();
        Buffers.Reserve(ref _offsets, 1)[0] = _slotsTaken = _handedOut = 0;
        for (; _slotsTaken < maxSlots && SlotsLeft > 0 && _calendar.Users.Length < BatchBytes / sizeof(ulong); _slot++)
        {
            int arrivals = _slot < _endOfArrivals ? _arrivals?.Draw(ref _arrivalStream) ?? _meanUsers : 0;
            for (; arrivals > 0 && UserCount < _maxUsers; arrivals--)
                Send(UserCount++);
            if (UserCount == _maxUsers)
                _endOfArrivals = Math.Min(_endOfArrivals, _slot + 1);

            TrafficException.ThrowIfTooWide(_calendar.Take(_slot));
            Buffers.Reserve(ref _offsets, ++_slotsTaken + 1)[^1] = _calendar.Users.Length;
        }

        return _slotsTaken > 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Send(long user)
    {
        Span<int> drawn = _drawn.AsSpan(0, _degrees.Draw(_arrivalStream.Uniform()));
        Tag.Seal(WriteBody(_index, user), drawn.Length, start: _run is null ? _index : _slot, _positions, _packet, drawn);
        Span<long> slots = _slots.AsSpan(0, drawn.Length);
        for (int i = 0; i < drawn.Length; i++)
            _calendar.Add(slots[i] = _slot + drawn[i], (ulong)user);
        TagOf(user) = BinaryPrimitives.ReadUInt64LittleEndian(_packet);
        if (OnSent is null)
            return;
        slots.Sort();
        OnSent(_packet, slots);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<byte> WriteBody(long index, long user)
    {
        Span<byte> body = _packet.AsSpan(Tag.Bytes), id = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64LittleEndian(id, user);
        _bodies.Get(index, user, body);
        id[..Math.Min(body.Length, id.Length)].CopyTo(body);
        return body;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<byte> Encode(scoped in SlotBatch slots)
    {
        ReadOnlySpan<int> copies = slots.UserOffsets, equations = slots.EquationOffsets;
        Span<byte> payloads = Buffers.Reserve(ref _payloads, (long)equations[^1] * _packet.Length);
        payloads.Clear();
        for (int slot = 0, matrix = 0; slot < slots.SlotCount; slot++)
        {
            int users = copies[slot + 1] - copies[slot], rows = equations[slot + 1] - equations[slot];
            for (int place = 0; place < users && rows > 0; place++)
            {
                long user = (long)slots.Ids[copies[slot] - copies[0] + place];
                BinaryPrimitives.WriteUInt64LittleEndian(_packet, TagOf(user));
                WriteBody(_index, user);
                for (int row = 0, at = matrix + place; row < rows; row++, at += users)
                {
                    uint coefficient = slots.WideCoefficients.IsEmpty ? slots.Coefficients[at] : slots.WideCoefficients[at];
                    Span<byte> payload = payloads.Slice((equations[slot] + row) * _packet.Length, _packet.Length);
                    _rows.MultiplyAdd(payload, _packet, coefficient);
                }
            }

            matrix += rows * users;
        }

        return payloads;
    }
}
