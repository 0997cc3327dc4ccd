using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CommunityToolkit.HighPerformance;
using Ncsa.Decode;
using Ncsa.Kernels;

namespace Ncsa.Model;

/// <summary>Computes what a receiver hears: each equation's combination of the packets that a seed names.</summary>
/// <param name="field">The field of the coefficients.</param>
/// <param name="seed">The seed of the packets.</param>
/// <param name="activeUsers">About how many consecutive users send at one time. Their packets are kept if they are few.</param>
internal sealed class PayloadEncoder(GaloisField field, ulong seed, long activeUsers)
{
    // Past the processor's caches, fetching a packet costs more than drawing it again.
    private const int MostKeptBytes = 1 << 21;

    private readonly RowOperations _rows = new(field);
    private readonly RandomPackets _packets = new(field, seed);
    private byte[] _payloads = [];
    private byte[] _kept = [];
    private long[] _keptUsers = [];
    private long _frame;
    private int _packetBytes;

    public void GetPacket(long frame, long user, Span<byte> packet) => _packets.Get(frame, user, packet);

    public void Validate(int packetBytes)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(packetBytes);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(packetBytes, Limits.MaxPacketBytes);
        if (packetBytes % field.SymbolBytes != 0)
        {
            throw new ArgumentException(
                $"{packetBytes} packet bytes are not a whole number of the {field.SymbolBytes}-byte symbols of {field}.",
                nameof(packetBytes));
        }
    }

    /// <summary>Gives the slots their payloads, which are valid until the next call.</summary>
    public SlotBatch Encode(long frame, SlotBatch slots, int packetBytes)
    {
        if (packetBytes == 0)
            return slots;
        int equations = slots.EquationOffsets[^1] - slots.EquationOffsets[0];
        Span2D<byte> payloads = Buffers.Reserve(ref _payloads, (long)equations * packetBytes).AsSpan2D(equations, packetBytes);
        Encode(frame, slots, payloads);
        return slots with { Payloads = payloads };
    }

    public void Encode(long frame, in SlotBatch slots, Span2D<byte> payloads)
    {
        if (payloads.IsEmpty)
            return;
        Keep(frame, payloads.Width);
        if (slots.Ids.IsEmpty)
            Encode(slots, slots.Users, payloads);
        else
            Encode(slots, slots.Ids, payloads);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Encode<TUser>(in SlotBatch slots, ReadOnlySpan<TUser> senders, Span2D<byte> payloads)
        where TUser : IBinaryInteger<TUser>
    {
        bool addsVectors = field.Order == 2 && _packetBytes % Vector<byte>.Count == 0 && slots.WideCoefficients.IsEmpty;
        for (int slot = 0, row = 0, at = 0; slot < slots.SlotCount; slot++)
        {
            ReadOnlySpan<TUser> users = senders[..(slots.UserOffsets[slot + 1] - slots.UserOffsets[slot])];
            int equations = slots.EquationOffsets[slot + 1] - slots.EquationOffsets[slot];
            senders = senders[users.Length..];
            for (int equation = 0; equation < equations; equation++)
                payloads.GetRowSpan(row + equation).Clear();

            if (addsVectors && equations == 2)
                AddPair(users, slots.Coefficients[at..], payloads.GetRowSpan(row), payloads.GetRowSpan(row + 1));
            else if (equations > 0)
                AddAny(users, slots, at, payloads, row, equations);
            (row, at) = (row + equations, at + (equations * users.Length));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddAny<TUser>(ReadOnlySpan<TUser> users, in SlotBatch slots, int start, Span2D<byte> payloads, int row, int rows)
        where TUser : IBinaryInteger<TUser>
    {
        for (int position = 0; position < users.Length; position++)
        {
            ReadOnlySpan<byte> packet = Packet(long.CreateTruncating(users[position]));
            for (int equation = 0, at = start + position; equation < rows; equation++, at += users.Length)
            {
                uint coefficient = slots.WideCoefficients.IsEmpty ? slots.Coefficients[at] : slots.WideCoefficients[at];
                _rows.MultiplyAdd(payloads.GetRowSpan(row + equation), packet, coefficient);
            }
        }
    }

    // The usual slot of the paper's layer, without the branch that random coefficients would mispredict.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddPair<TUser>(ReadOnlySpan<TUser> users, ReadOnlySpan<byte> matrix, Span<byte> firstRow, Span<byte> secondRow)
        where TUser : IBinaryInteger<TUser>
    {
        Span<Vector<byte>> first = MemoryMarshal.Cast<byte, Vector<byte>>(firstRow);
        Span<Vector<byte>> second = MemoryMarshal.Cast<byte, Vector<byte>>(secondRow)[..first.Length];
        for (int position = 0; position < users.Length; position++)
        {
            var packet = MemoryMarshal.Cast<byte, Vector<byte>>(Packet(long.CreateTruncating(users[position])));
            Vector<byte> inFirst = new((byte)-matrix[position]), inSecond = new((byte)-matrix[users.Length + position]);
            for (int i = 0; i < first.Length; i++)
            {
                first[i] ^= packet[i] & inFirst;
                second[i] ^= packet[i] & inSecond;
            }
        }
    }

    private void Keep(long frame, int packetBytes)
    {
        if (packetBytes != _packetBytes)
        {
            long wanted = (long)BitOperations.RoundUpToPowerOf2((ulong)activeUsers);
            long packets = wanted * (packetBytes + sizeof(long)) <= MostKeptBytes ? wanted : 1;
            (_kept, _keptUsers) = (new byte[packets * packetBytes], new long[packets]);
        }
        if ((frame, packetBytes) != (_frame, _packetBytes))
            Array.Fill(_keptUsers, -1);
        (_frame, _packetBytes) = (frame, packetBytes);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> Packet(long user)
    {
        int place = (int)user & (_keptUsers.Length - 1);
        Span<byte> packet = _kept.AsSpan(place * _packetBytes, _packetBytes);
        if (_keptUsers[place] != user)
            _packets.Get(_frame, _keptUsers[place] = user, packet);
        return packet;
    }
}
