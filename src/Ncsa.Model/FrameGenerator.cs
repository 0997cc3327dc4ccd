using System.Runtime.Intrinsics;
using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary>
/// Generates frames of some traffic. A seed and a frame's index fix that frame, on every platform and runtime, whatever was
/// generated before it. Its slots and coefficients do not depend on the packet length.
/// </summary>
/// <remarks>
/// A generator allocates nothing once warm. Use one for each thread: only <see cref="GetPacket"/> is thread-safe.
/// </remarks>
public sealed class FrameGenerator
{
    // A frame's other random streams are its users' packets, numbered like the users.
    private const long StructureStream = -1;

    // Sizing buffers for at least this many users in a slot spares later growth at any useful load.
    private const int UsualWidestSlot = 32;

    private readonly SlotAssignment _assignment;
    private readonly RowOperations _rows;
    private uint[] _coefficients = [];
    private byte[] _payloads = [];
    private byte[] _packet = [];

    /// <summary>Prepares to generate the frames that <paramref name="seed"/> names. The default is the tool's.</summary>
    public FrameGenerator(Traffic traffic, ulong seed = 1)
    {
        ArgumentNullException.ThrowIfNull(traffic);
        (Traffic, Seed) = (traffic, seed);
        _assignment = new(traffic);
        _rows = new(traffic.PhysicalLayer.Field);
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
        var frame = new Frame(_rows.Field, packetBytes, 0);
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
    public unsafe void Fill(Frame frame, long index, int packetBytes)
    {
        ArgumentNullException.ThrowIfNull(frame);
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        var random = new RandomStream(Seed, index, StructureStream);
        _assignment.Draw(ref random);
        frame.Reset(_rows.Field, packetBytes, _assignment.UserCount);

        PhysicalLayer layer = Traffic.PhysicalLayer;
        int maxUsers = layer.MaxUsers ?? int.MaxValue;
        Grow(ref _coefficients, layer.WorkspaceLength(Math.Min(Math.Max(_assignment.WidestSlot, UsualWidestSlot), maxUsers)));

        // Monte Carlo lives on this shortcut. A loop over a slot's users, however short, ends in a mispredicted branch.
        uint[][] masks = packetBytes == 0 && layer.Field.Order == 2 ? layer.Masks : [];
        uint listedUsers = (uint)Math.Min(masks.Length, maxUsers);
        ReadOnlySpan<int> users = _assignment.Users;
        for (int slot = 0, start = 0; slot < _assignment.SlotCount; slot++)
        {
            int degree = _assignment.EndOf(slot) - start;
            if ((uint)(degree - 1) < listedUsers)
            {
                uint matrix = random.Pick(masks[degree - 1]);
                int equations = 1 + (matrix > ushort.MaxValue ? 1 : 0);
                Vector512.Create(users[start..]).Store(frame.Slots.ReserveMasks());
                frame.Slots.AppendMasks(degree, matrix, equations, frame.EquationCount);
                frame.Payloads.Append([], equations);
            }
            else
            {
                int equations = degree == 0 || degree > maxUsers ? 0 : layer.Draw(degree, ref random, _coefficients);
                Append(frame, index, users.Slice(start, degree), equations);
            }
            start += degree;
        }
        GC.KeepAlive(frame);
    }

    /// <summary>Recomputes the packet that a user sent. A shorter packet is a prefix of a longer one.</summary>
    /// <param name="index">Which frame of the seed, from 0.</param>
    /// <param name="user">The user's index in that frame.</param>
    /// <param name="packet">Receives the packet.</param>
    public void GetPacket(long index, int user, Span<byte> packet)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfNegative(user);
        RandomPackets.Fill(packet, _rows.Field, new(Seed, index, user));
    }

    // These slots are valid by construction, and checking them as AddSlot does would cost as much as drawing them.
    private void Append(Frame frame, long index, ReadOnlySpan<int> users, int equations)
    {
        ReadOnlySpan<uint> coefficients = _coefficients.AsSpan(0, equations * users.Length);
        ReadOnlySpan<byte> payloads = Encode(index, users, coefficients, equations, frame.PacketBytes);
        if (frame.EquationCount + equations > Limits.MaxEquations)
            throw new TrafficException($"A frame has more than the limit of {Limits.MaxEquations} equations.");
        frame.Payloads.Reserve(equations);
        frame.Slots.Reserve(users.Length, equations);
        frame.Slots.Append(users, coefficients, equations, (int)frame.Payloads.RowCount);
        frame.Payloads.Append(payloads, equations);
    }

    private Span<byte> Encode(
        long index, ReadOnlySpan<int> users, ReadOnlySpan<uint> coefficients, int equations, int packetBytes)
    {
        if (equations == 0 || packetBytes == 0)
            return [];

        Span<byte> packet = Grow(ref _packet, packetBytes), payloads = Grow(ref _payloads, (long)equations * packetBytes);
        payloads.Clear();
        for (int position = 0; position < users.Length; position++)
        {
            GetPacket(index, users[position], packet);
            for (int equation = 0; equation < equations; equation++)
            {
                uint coefficient = coefficients[equation * users.Length + position];
                _rows.MultiplyAdd(payloads.Slice(equation * packetBytes, packetBytes), packet, coefficient);
            }
        }
        return payloads;
    }

    private static Span<T> Grow<T>(ref T[] buffer, long length)
    {
        if (length > Array.MaxLength)
            throw new TrafficException($"A slot's payloads take {length} bytes; the limit is {Array.MaxLength}.");
        if (length > buffer.Length)
            buffer = new T[Math.Min(2 * length, Array.MaxLength)];
        return buffer.AsSpan(0, (int)length);
    }
}
