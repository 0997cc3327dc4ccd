using CommunityToolkit.HighPerformance;
using Ncsa.Decode;

namespace Ncsa.Native;

/// <summary>An <c>ncsa_decoder</c>: a frame decoder, and the arrays that its results point to.</summary>
internal sealed unsafe class NativeDecoder(DecoderOptions options) : IDisposable
{
    private readonly FrameDecoder _decoder = new(options);
    private readonly Scratch<NativePacket> _packets = new();
    private readonly Scratch<uint> _contradictions = new(), _suspectSlots = new();
    private readonly Scratch<NativeEquation> _suspects = new();
    private readonly Scratch<bool> _confirmed = new();
    private readonly EventArrays _events = new();
    private readonly CallerMemory _callerMemory = new();
    private readonly Occupancy _occupancy = new(DecoderExports.Kind);
    private MatrixFrame? _matrix;
    private (DecodeResult Result, MatrixFrame? Matrix)? _last;

    public void AddSlots(Frame frame, in SlotBatch batch)
    {
        using Occupancy.Visit visit = _occupancy.Enter();
        _decoder.AddSlots(frame, batch);
    }

    public void Decode(Frame frame, NativeResult* result)
    {
        using Occupancy.Visit visit = _occupancy.Enter();
        Arguments.WriteResult(result, List(frame, _decoder.Decode(frame)));
    }

    public void Decode(Frame frame, byte* packets, int bytes, NativeResult* result)
    {
        using Occupancy.Visit visit = _occupancy.Enter();
        Arguments.WriteResult(result, List(frame, _decoder.Decode(frame, _callerMemory.Over(packets, bytes).Memory)));
    }

    public void Decode(Frame frame, in NativeArrays arrays, NativeResult* result)
    {
        using Occupancy.Visit visit = _occupancy.Enter();
        Arguments.WriteResult(result, Summarise(Fill(frame, arrays)));
    }

    /// <summary>Returns whether it found a fault in the equations, which the next decode would erase.</summary>
    public bool Decode(in NativeMatrix matrix, in NativeArrays arrays, NativeResult* result)
    {
        using Occupancy.Visit visit = _occupancy.Enter();
        _last = default;
        _matrix ??= new MatrixFrame();
        NativeResult summary = Summarise(Fill(matrix.Load(_matrix, _decoder), arrays), _matrix);
        Arguments.WriteResult(result, summary);
        return (summary.ContradictingSlotCount | summary.SuspectCount | summary.RejectedCount | summary.RepairFailed) != 0;
    }

    public NativeEvents* Events()
    {
        using Occupancy.Visit visit = _occupancy.Enter();
        (DecodeResult decoded, MatrixFrame? matrix) = _last ?? throw new InvalidOperationException("There is no result to list.");
        return _events.Write(decoded.Events, matrix);
    }

    public void Dispose()
    {
        using Occupancy.Visit visit = _occupancy.Enter();
        ReadOnlySpan<IDisposable?> parts =
            [_decoder, _packets, _contradictions, _suspectSlots, _suspects, _confirmed, _events, _matrix];
        foreach (IDisposable? part in parts)
            part?.Dispose();
        _occupancy.Close();
    }

    private static uint Name(int slot, MatrixFrame? matrix) => (uint)(matrix?.SlotName(slot) ?? slot);

    private static uint* Name(ReadOnlySpan<int> slots, MatrixFrame? matrix, Scratch<uint> names)
    {
        uint* next = names.Reserve(slots.Length);
        foreach (int slot in slots)
            *next++ = Name(slot, matrix);
        return names.Items;
    }

    private DecodeResult Fill(Frame frame, in NativeArrays arrays)
    {
        int users = frame.UserCount;
        if (arrays.UserCount < (nuint)users)
            throw new ArgumentException($"The arrays have room for {arrays.UserCount} users, but there are {users}.");

        DecodeResult decoded = arrays.Packets is null || users == 0 || frame.PacketBytes == 0
            ? _decoder.Decode(frame)
            : FillPackets(frame, arrays.Packets, Arguments.Stride(arrays.PacketStride, frame.PacketBytes, "packets"));
        if (arrays.Recovered is not null)
            decoded.CopyRecovered(new Span<bool>(arrays.Recovered, users));
        if (arrays.Confirmed is not null && options.Repair)
            decoded.CopyConfirmed(new Span<bool>(arrays.Confirmed, users));
        else if (arrays.Confirmed is not null)
            new Span<bool>(arrays.Confirmed, users).Clear();
        return decoded;
    }

    private DecodeResult FillPackets(Frame frame, byte* packets, int stride)
    {
        (int users, int width) = (frame.UserCount, frame.PacketBytes);
        long bytes = ((users - 1L) * stride) + width;
        if (bytes <= int.MaxValue)
        {
            CallerMemory memory = _callerMemory.Over(packets, (int)bytes);
            return _decoder.Decode(frame, new Memory2D<byte>(memory, 0, users, width, stride - width));
        }

        // Memory2D cannot span 2 GiB, so larger results pass through the decoder's own buffer.
        DecodeResult decoded = _decoder.Decode(frame);
        decoded.Packets.CopyTo(new Span2D<byte>(packets, users, width, stride - width));
        return decoded;
    }

    private NativeResult List(Frame frame, DecodeResult decoded)
    {
        NativePacket* packets = _packets.Reserve(decoded.RecoveredCount);
        bool* confirmed = options.Repair ? _confirmed.Reserve(decoded.RecoveredCount) : null;
        for (int user = 0, listed = 0; user < decoded.UserCount; user++)
        {
            if (!decoded.IsRecovered(user))
                continue;
            if (confirmed is not null)
                confirmed[listed] = decoded.IsConfirmed(user);
            packets[listed++] = new NativePacket(frame.GetUserId(user), decoded.GetPacket(user));
        }

        return Summarise(decoded) with { Packets = packets, Confirmed = confirmed };
    }

    /// <summary>If the frame was a matrix, the result has its names for slots and equations.</summary>
    private NativeResult Summarise(DecodeResult decoded, MatrixFrame? matrix = null)
    {
        _last = (decoded, matrix);
        ReadOnlySpan<int> contradictions = options.Verify ? decoded.ContradictingSlots : [];
        var summary = new NativeResult
        {
            PacketCount = (nuint)decoded.RecoveredCount,
            UserCount = (nuint)decoded.UserCount,
            ContradictingSlots = Name(contradictions, matrix, _contradictions),
            ContradictingSlotCount = (nuint)contradictions.Length,
            RowOperations = decoded.RowOperations,
            Inactivated = (nuint)decoded.InactivatedCount,
            Iterations = decoded.Iterations,
            StopReason = (int)decoded.StopReason,
            RejectedCount = (nuint)decoded.RejectedCount,
        };
        return options.Repair ? WithRepair(summary, decoded, matrix) : summary;
    }

    private NativeResult WithRepair(NativeResult summary, DecodeResult decoded, MatrixFrame? matrix)
    {
        NativeEquation* next = _suspects.Reserve(decoded.Suspects.Length);
        foreach (SlotEquation each in decoded.Suspects)
            *next++ = new NativeEquation(Name(each.Slot, matrix), (uint)(matrix?.RowOf(each) ?? each.Equation));
        return summary with
        {
            RepairFailed = decoded.EquationsAgree ? 0u : 1,
            Suspects = _suspects.Items,
            SuspectCount = (nuint)decoded.Suspects.Length,
            WithheldCount = (nuint)decoded.WithheldCount,
            ConfirmedCount = (nuint)decoded.ConfirmedCount,
            SuspectSlots = Name(decoded.SuspectSlots, matrix, _suspectSlots),
            SuspectSlotCount = (nuint)decoded.SuspectSlots.Length,
        };
    }
}
