using CommunityToolkit.HighPerformance;
using Ncsa.Decode;

namespace Ncsa.Native;

/// <summary>An <c>ncsa_decoder</c>: a frame decoder, and the arrays that its results point to.</summary>
internal sealed unsafe class NativeDecoder(DecoderOptions options) : IDisposable
{
    private readonly FrameDecoder _decoder = new(options);
    private readonly Scratch<NativePacket> _packets = new();
    private readonly Scratch<int> _contradictions = new();
    private readonly Scratch<NativeEquation> _suspects = new();
    private readonly Scratch<bool> _confirmed = new();
    private readonly CallerMemory _callerMemory = new();
    private readonly Occupancy _occupancy = new(DecoderExports.Kind);
    private MatrixFrame? _matrix;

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

    public void Decode(in NativeMatrix matrix, in NativeArrays arrays, NativeResult* result)
    {
        using Occupancy.Visit visit = _occupancy.Enter();
        _matrix ??= new MatrixFrame();
        NativeResult summary = Summarise(Fill(matrix.Load(_matrix, _decoder), arrays));
        foreach (ref int slot in new Span<int>(summary.ContradictingSlots, (int)summary.ContradictingSlotCount))
            slot = (int)_matrix.SlotName(slot);
        foreach (ref NativeEquation each in new Span<NativeEquation>(summary.Suspects, (int)summary.SuspectCount))
            each = new((uint)_matrix.SlotName((int)each.Slot), (uint)_matrix.RowOf(new((int)each.Slot, (int)each.Equation)));
        Arguments.WriteResult(result, summary);
    }

    public void Dispose()
    {
        using Occupancy.Visit visit = _occupancy.Enter();
        _decoder.Dispose();
        _packets.Dispose();
        _contradictions.Dispose();
        _suspects.Dispose();
        _confirmed.Dispose();
        _matrix?.Dispose();
        _occupancy.Close();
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

    private NativeResult Summarise(DecodeResult decoded)
    {
        ReadOnlySpan<int> contradictions = options.Verify ? decoded.ContradictingSlots : [];
        contradictions.CopyTo(_contradictions.AsSpan(contradictions.Length));
        var summary = new NativeResult
        {
            PacketCount = (nuint)decoded.RecoveredCount,
            UserCount = (nuint)decoded.UserCount,
            ContradictingSlots = _contradictions.Items,
            ContradictingSlotCount = (nuint)contradictions.Length,
            RowOperations = decoded.RowOperations,
            Inactivated = (nuint)decoded.InactivatedCount,
            Iterations = decoded.Iterations,
            StopReason = (int)decoded.StopReason,
            RejectedCount = (nuint)decoded.RejectedCount,
        };
        return options.Repair ? WithRepair(summary, decoded) : summary;
    }

    private NativeResult WithRepair(NativeResult summary, DecodeResult decoded)
    {
        NativeEquation* next = _suspects.Reserve(decoded.Suspects.Length);
        foreach (SlotEquation each in decoded.Suspects)
            *next++ = new NativeEquation((uint)each.Slot, (uint)each.Equation);
        return summary with
        {
            RepairFailed = decoded.EquationsAgree ? 0u : 1,
            Suspects = _suspects.Items,
            SuspectCount = (nuint)decoded.Suspects.Length,
            WithheldCount = (nuint)decoded.WithheldCount,
            ConfirmedCount = (nuint)decoded.ConfirmedCount,
        };
    }
}
