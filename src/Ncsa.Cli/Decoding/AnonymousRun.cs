using Ncsa.Decode;
using Ncsa.Decode.Files;
using Ncsa.Kernels;
using static Ncsa.Cli.Plural;

namespace Ncsa.Cli.Decoding;

/// <summary><c>decode</c> of anonymous frames. Each packet is written as soon as a slot unlocks it.</summary>
internal sealed class AnonymousRun(FrameInput input, int? window, Kernel? kernel, PacketOutput packets, Terminal terminal)
    : IDecodeRun
{
    private readonly FrameReader _reader = input.Reader;
    private readonly long[] _copies = new long[Tag.MaxCopies];
    private AnonymousDecoder? _decoder;
    private long _frames, _recovered, _unexplained, _oversized, _ignoredRetries;
    private Int128 _slots;

    public void DecodeFrame()
    {
        AnonymousDecoder decoder = Prepare(_reader.Header);
        while (input.ReadSlot(out SlotReport slot))
        {
            if (slot.Slot > decoder.NextSlot && !slot.IsRetry)
                decoder.SkipSlots(slot.Slot - decoder.NextSlot);
            Write(decoder, slot.IsRetry ? decoder.AddPayloads(slot.Slot, slot.Payloads) : decoder.AddSlot(slot.Payloads));
        }

        decoder.Finish();
        _frames++;
        _slots += decoder.NextSlot;
        _recovered += decoder.RecoveredCount;
        _unexplained += decoder.UnexplainedCount;
        _oversized += decoder.OversizedCount;
        _ignoredRetries += decoder.IgnoredRetryCount;
    }

    public int Summarise()
    {
        terminal.Say($"Recovered {Count(_recovered, "packet")} in {_slots} anonymous {(_slots == 1 ? "slot" : "slots")} of "
            + $"{Count(_frames, "frame")}; {Count(_unexplained, "slot")} closed unexplained.");
        if (_oversized > 0)
            terminal.Say($"Too large to search in full: {Count(_oversized, "slot")}.");
        if (_ignoredRetries > 0)
            terminal.Say($"Retries that came after their slot had left the window, and were ignored: {_ignoredRetries}.");
        return ExitCode.Success;
    }

    public void Dispose() => _decoder?.Dispose();

    private AnonymousDecoder Prepare(FrameHeader header)
    {
        if (window < header.SlotCount)
            throw _reader.Refuse($"the frame's {header.SlotCount} slots do not fit in --window {window}");
        AnonymousOptions options = header.Span is int span
            ? new() { Span = span, Window = window ?? 0, Kernel = kernel }
            : new() { SlotCount = header.SlotCount ?? 0, Kernel = kernel };
        if (_decoder?.Options == options && _decoder.PacketBytes == header.PacketBytes)
        {
            _decoder.Reset();
            return _decoder;
        }

        try
        {
            _decoder?.Dispose();
            return _decoder = new(header.PacketBytes, options);
        }
        catch (ArgumentException refusal)
        {
            throw _reader.Refuse(char.ToLowerInvariant(refusal.Message[0]) + refusal.Message[1..]);
        }
    }

    private void Write(AnonymousDecoder decoder, DecodeEvents events)
    {
        foreach (RecoveredPacket each in events.Recovered)
        {
            packets.NextLine().WriteAnonymous(
                _reader.FrameIndex, Tag.GetBody(each.Packet), _copies.AsSpan(0, decoder.GetSlots(each, _copies)),
                decoder.Options.Span > 0 ? each.Slot : null);
        }
    }
}
