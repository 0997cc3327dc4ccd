using Ncsa.Decode;
using Ncsa.Decode.Files;
using static Ncsa.Cli.Plural;

namespace Ncsa.Cli.Decoding;

/// <summary><c>decode --window</c>: frames of any length, in memory that follows the window alone.</summary>
/// <remarks>Only the end of a frame closes its packets. After an error or a signal they are open, not lost.</remarks>
internal sealed class WindowRun(
    FrameInput input, int slots, DecoderOptions options, PacketOutput packets, PacketOutput? lost, DecodeSummary summary,
    Terminal terminal) : IDecodeRun
{
    private readonly FrameReader _reader = input.Reader;
    private WindowDecoder? _window;
    private long _frames, _slots, _recovered, _lost, _ignoredRetries;

    public void DecodeFrame()
    {
        WindowDecoder window = Prepare(_reader.Header);
        while (input.ReadSlot(out SlotReport slot))
        {
            if (slot.IsRetry)
            {
                input.ValidateWidth(slot, window.GetDegree(slot.Slot));
                Write(window.AddEquations(slot.Slot, slot.Coefficients, slot.Payloads));
                continue;
            }

            // A slot without equations goes in too: it moves the window on, and keeps its users' packets open.
            if (slot.Slot > window.NextSlot)
                Write(window.SkipSlots(slot.Slot - window.NextSlot));
            Write(window.AddSlot(slot.Ids, slot.Coefficients, slot.Payloads).Events);
        }

        Write(window.Finish().Events);
        _frames++;
        _slots += Math.Min(window.SlotCount, long.MaxValue - _slots);
        _recovered += window.RecoveredCount;
        _lost += window.LostCount;
        _ignoredRetries += window.IgnoredRetryCount;
        summary.Rejected += window.RejectedCount;
    }

    public int Summarise()
    {
        long all = _recovered + _lost;
        terminal.Say($"Recovered {_recovered} and lost {_lost} of {Count(all, "packet")} in {Count(_slots, "slot")} of "
            + $"{Count(_frames, "frame")}; loss rate {Rates.Text(all == 0 ? 0 : (double)_lost / all, "G4")}.");
        if (_ignoredRetries > 0)
            terminal.Say($"Retries that came after their slot had left the window, and were ignored: {_ignoredRetries}.");
        return summary.PrintFindings();
    }

    public void Dispose() => _window?.Dispose();

    private WindowDecoder Prepare(FrameHeader header)
    {
        if (_window?.Options.Retries == header.Version > 1)
        {
            _window.Reset(header.Field, header.PacketBytes);
            return _window;
        }

        _window?.Dispose();
        return _window = new(header.Field, header.PacketBytes, new WindowOptions
        {
            Window = slots,
            PacketCheck = options.PacketCheck,
            Verify = options.Verify,
            Retries = header.Version > 1,
            Kernel = options.Kernel,
        });
    }

    private void Write(DecodeEvents events)
    {
        foreach (RecoveredPacket each in events.Recovered)
            packets.NextLine().Write(_reader.FrameIndex, each.User, each.Slot, each.Packet);
        foreach (long slot in options.Verify ? events.ContradictingSlots : [])
            summary.AddContradiction($"frame {_reader.FrameIndex}, slot {slot}");
        foreach (LostPacket each in lost is null ? [] : events.Lost)
            lost!.NextLine().WriteLost(_reader.FrameIndex, each.User, each.Slot);
    }
}
