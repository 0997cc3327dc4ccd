using CommunityToolkit.HighPerformance;
using Ncsa.Decode;
using Ncsa.Decode.Files;

namespace Ncsa.Model;

/// <summary>
/// Generates frames of some traffic. A seed and a frame's index fix that frame, on every platform and runtime, whatever was
/// generated before it. Its slots and coefficients do not depend on the packet length.
/// </summary>
/// <remarks>
/// A generator allocates nothing once warm. Use one for each thread: only <see cref="GetPacket"/> is thread-safe.
/// With <see cref="PhysicalLayer.Retries"/>, each slot has the equations of the retries that batched BP would ask for too.
/// </remarks>
public sealed class FrameGenerator
{
    // A frame is filled in batches of about this size, so that it is never in memory twice.
    private const int BatchBytes = 1 << 18;

    private readonly SlotAssignment _assignment;
    private readonly TransferMatrices _matrices;
    private readonly PayloadEncoder _encoder;
    private RetryJoiner? _joiner;

    /// <summary>Prepares to generate the frames that <paramref name="seed"/> names. The default is the tool's.</summary>
    public FrameGenerator(Traffic traffic, ulong seed = 1)
    {
        ArgumentNullException.ThrowIfNull(traffic);
        (Traffic, Seed) = (traffic, seed);
        _assignment = new(traffic);
        _matrices = new(traffic.PhysicalLayer);
        _encoder = new(traffic.PhysicalLayer.Field, seed, traffic.MostUsers);
    }

    /// <summary>The traffic that the frames follow.</summary>
    public Traffic Traffic { get; }

    /// <summary>The seed that the frames come from.</summary>
    public ulong Seed { get; }

    /// <summary>For each user of the last frame, the place of its degree in <see cref="DegreeDistribution.Degrees"/>.</summary>
    internal ReadOnlySpan<ushort> DegreeClasses => _assignment.DegreeClasses;

    /// <summary>Generates a frame into a new <see cref="Frame"/>, which the caller disposes.</summary>
    /// <inheritdoc cref="Fill"/>
    public Frame Generate(long index, int packetBytes)
    {
        var frame = new Frame(Traffic.PhysicalLayer.Field, packetBytes, 0);
        try
        {
            Fill(frame, index, packetBytes);
            return frame;
        }
        catch
        {
            frame.Dispose();
            throw;
        }
    }

    /// <summary>Generates a frame into an existing <see cref="Frame"/>, whose users are then dense indexes.</summary>
    /// <param name="frame">Receives the slots. Its field, packet length and contents are replaced.</param>
    /// <param name="index">Which frame of the seed, from 0.</param>
    /// <param name="packetBytes">The packet length, or 0 for the structure alone.</param>
    /// <exception cref="TrafficException">A slot came out wider than a frame or the physical layer's field allows.</exception>
    public void Fill(Frame frame, long index, int packetBytes)
    {
        ArgumentNullException.ThrowIfNull(frame);
        RandomStream random = Assign(index);
        frame.Reset(Traffic.PhysicalLayer.Field, packetBytes, _assignment.UserCount);
        AddTo(frame, index, ref random);
    }

    /// <summary>Generates a frame as plain arrays, without payloads. <see cref="GetPayloads"/> computes those.</summary>
    /// <param name="index">Which frame of the seed, from 0.</param>
    /// <param name="userCount">Receives the number of users, which are the indexes below it.</param>
    /// <returns>
    /// All slots, with offsets from 0, and with coefficients as bytes if the field has at most 256 elements. The arrays are the
    /// generator's, and hold until it generates another frame.
    /// </returns>
    /// <exception cref="TrafficException">A slot came out too wide, or the coefficients do not fit in one array.</exception>
    public SlotBatch GenerateSlots(long index, out int userCount)
    {
        RandomStream random = Assign(index);
        userCount = _assignment.UserCount;
        return Draw(0, ref random, enough: int.MaxValue);
    }

    /// <summary>Computes the payloads of slots that <see cref="GenerateSlots"/> gave.</summary>
    /// <param name="index">Which frame of the seed the slots are from.</param>
    /// <param name="slots">All of the frame's slots, or some consecutive ones.</param>
    /// <param name="payloads">Receives a row for each equation. Its width is the packet length.</param>
    public void GetPayloads(long index, in SlotBatch slots, Span2D<byte> payloads)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        int equations = slots.SlotCount == 0 ? 0 : slots.EquationOffsets[^1] - slots.EquationOffsets[0];
        if (payloads.Width > 0 && payloads.Height != equations)
            throw new ArgumentException($"The slots have {equations} equations, not {payloads.Height}.", nameof(payloads));
        _encoder.Encode(index, slots, payloads);
    }

    /// <summary>Writes a frame to a frame file, with any retries that batched BP asks for after each slot.</summary>
    /// <param name="file">Receives a header and the slots.</param>
    /// <param name="index">Which frame of the seed, from 0.</param>
    /// <param name="packetBytes">The packet length, or 0 for the structure alone.</param>
    /// <returns>The number of users, which are the indexes below it.</returns>
    /// <exception cref="TrafficException">A slot came out wider than a frame or the physical layer's field allows.</exception>
    public int Write(FrameWriter file, long index, int packetBytes)
    {
        ArgumentNullException.ThrowIfNull(file);
        _encoder.Validate(packetBytes);
        PhysicalLayer layer = Traffic.PhysicalLayer;
        RandomStream random = Assign(index);
        using FrameRadio? radio = layer.Retries ? new(Traffic) { Retried = Radio.WriteTo(file, Encode) } : null;
        var header = new FrameHeader(layer.Field, packetBytes) { UserCount = _assignment.UserCount };
        file.WriteHeader(header with { Version = layer.Retries ? 2 : 1 });
        for (int slot = 0; slot < Traffic.Slots;)
        {
            SlotBatch slots = DrawFirstTries(slot, ref random, radio is null ? Enough(packetBytes) : 1);
            file.WriteSlots(Encode(slots));
            radio?.Receive(slots, _matrices.Gains);
            slot += slots.SlotCount;
        }
        return _assignment.UserCount;

        SlotBatch Encode(SlotBatch slots) => _encoder.Encode(index, slots, packetBytes);
    }

    /// <summary>Recomputes the packet that a user sent. A shorter packet is a prefix of a longer one.</summary>
    /// <param name="index">Which frame of the seed, from 0.</param>
    /// <param name="user">The user's index in that frame.</param>
    /// <param name="packet">Receives the packet.</param>
    public void GetPacket(long index, int user, Span<byte> packet)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfNegative(user);
        _encoder.GetPacket(index, user, packet);
    }

    /// <summary>How many users a frame has, which is the first thing drawn for it.</summary>
    internal int UserCountOf(long index)
    {
        var random = new RandomStream(Seed, index, RandomStream.Structure);
        return _assignment.DrawUserCount(ref random);
    }

    /// <summary>Adds a frame beside those that a <see cref="Frame"/> without payloads holds, with users of its own.</summary>
    internal void Append(Frame frame, long index, int firstUser)
    {
        RandomStream random = Assign(index, firstUser);
        AddTo(frame, index, ref random);
    }

    /// <summary>Sends all of a frame to a radio, which then tries it again as its decoder asks.</summary>
    internal void Transmit(long index, Radio radio)
    {
        RandomStream random = Assign(index);
        radio.Reset();
        radio.Receive(DrawFirstTries(0, ref random, enough: int.MaxValue), _matrices.Gains);
    }

    private static int Enough(int packetBytes) => 1 + (BatchBytes / Math.Max(packetBytes, 1));

    private void AddTo(Frame frame, long index, ref RandomStream random)
    {
        for (int slot = 0; slot < Traffic.Slots;)
        {
            SlotBatch slots = Draw(slot, ref random, Enough(frame.PacketBytes));
            if (frame.EquationCount + slots.EquationOffsets[^1] > Limits.MaxEquations)
                throw new TrafficException($"A frame has more than the limit of {Limits.MaxEquations} equations.");
            frame.AddSlots(_encoder.Encode(index, slots, frame.PacketBytes));
            slot += slots.SlotCount;
        }
    }

    private RandomStream Assign(long index, int firstUser = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        var random = new RandomStream(Seed, index, RandomStream.Structure);
        _assignment.Draw(ref random, firstUser);
        _matrices.Begin(Seed, index);
        return random;
    }

    // Any slot can bring a retry of any other, so a frame with retries is drawn whole.
    private SlotBatch Draw(int firstSlot, scoped ref RandomStream random, int enough) => Traffic.PhysicalLayer.Retries
        ? (_joiner ??= new(Traffic)).Join(DrawFirstTries(0, ref random, int.MaxValue), _matrices.Gains)
        : DrawFirstTries(firstSlot, ref random, enough);

    private SlotBatch DrawFirstTries(int firstSlot, scoped ref RandomStream random, int enough)
    {
        SlotBatch slots = _matrices.Draw(_assignment.UserOffsets[firstSlot..], ref random, enough);
        return slots with { Users = _assignment.Users[slots.UserOffsets[0]..slots.UserOffsets[^1]] };
    }
}
