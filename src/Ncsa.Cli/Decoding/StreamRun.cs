using Ncsa.Decode;
using Ncsa.Decode.Files;

namespace Ncsa.Cli.Decoding;

/// <summary><c>decode --stream</c>: each packet is written as soon as a slot unlocks it.</summary>
/// <remarks>Only the decoder holds the slots, unless they are to be verified, so the users are counted here.</remarks>
internal sealed class StreamRun(FrameInput input, DecoderOptions options, PacketOutput packets, DecodeSummary summary)
    : IDecodeRun
{
    // A decoder gives each user room for a packet. Past this length, that is not spent on a slot that can unlock nothing.
    private const int LongPacket = 4096;

    private readonly FrameReader _reader = input.Reader;
    private readonly FrameDecoder? _verifier = options.Verify ? new(options) : null;
    private readonly HashSet<ulong> _ids = [];
    private StreamingDecoder? _stream;

    public void DecodeFrame()
    {
        FrameHeader header = _reader.Header;
        StreamingDecoder stream = Prepare(header);
        bool leavesOut = header.PacketBytes > LongPacket && !stream.Options.Retries;
        int users = 0;
        try
        {
            while (input.ReadSlot(out SlotReport slot))
            {
                DecodeEvents events = leavesOut && slot.Payloads.IsEmpty ? default : Add(stream, slot);
                users = leavesOut ? CountIds(slot) : stream.UserCount;
                if (users > header.UserCount)
                    throw _reader.Refuse($"the frame has more different ids than its userCount of {header.UserCount}");
                Write(events);
            }
        }
        catch (FrameFileException fault) when (fault.IsDamaged && _reader.EarlierSlotsAreChecked)
        {
            // The damage does not cost what the sound slots before it hold.
            Finish(stream);
            throw;
        }

        Finish(stream);
        summary.AddFrame(header.UserCount ?? users, stream.RecoveredCount, stream.RejectedCount, stream.StopReason);
        if (_verifier is not null && input.HasEquations)
            summary.AddFindings(input, _verifier.Decode(_reader.Frame, input.Stop));
    }

    public int Summarise() => summary.Print();

    public void Dispose()
    {
        _stream?.Dispose();
        _verifier?.Dispose();
    }

    private StreamingDecoder Prepare(FrameHeader header)
    {
        _ids.Clear();
        if (_stream?.Options.Retries == header.Version > 1)
        {
            _stream.Reset(header.Field, header.PacketBytes);
            return _stream;
        }

        _stream?.Dispose();
        return _stream = new(header.Field, header.PacketBytes, new StreamingOptions
        {
            MaxUsers = Limits.MaxUsers,
            MaxSlots = Limits.MaxSlots,
            MaxInactivated = options.MaxInactivated,
            MaxDenseBytes = options.MaxDenseBytes,
            PacketCheck = options.PacketCheck,
            Retries = header.Version > 1,
            Kernel = options.Kernel,
        });
    }

    private DecodeEvents Add(StreamingDecoder stream, in SlotReport slot)
    {
        if (slot.IsRetry)
        {
            input.ValidateWidth(slot, stream.GetDegree(slot.Slot));
            return stream.AddEquations(slot.Slot, slot.Coefficients, slot.Payloads);
        }

        if (slot.Slot > stream.NextSlot)
            stream.SkipSlots(slot.Slot - stream.NextSlot);
        return stream.AddSlot(slot.Ids, slot.Coefficients, slot.Payloads).Events;
    }

    private int CountIds(in SlotReport slot)
    {
        HashSet<ulong> own = [];
        foreach (ulong id in slot.Ids)
            _ = own.Add(id) ? _ids.Add(id) : throw _reader.Refuse($"user {id} appears twice");
        return _ids.Count;
    }

    private void Finish(StreamingDecoder stream)
    {
        if (options.Kind == DecoderKind.Inactivation)
            Write(stream.Finish(input.Stop).Events);
    }

    private void Write(DecodeEvents events)
    {
        foreach (RecoveredPacket each in events.Recovered)
            packets.NextLine().Write(_reader.FrameIndex, each.User, each.Packet);
    }
}
