using Ncsa.Decode;
using Ncsa.Decode.Files;
using Ncsa.Kernels;
using static Ncsa.Cli.Plural;

namespace Ncsa.Cli.Decoding;

/// <summary><c>decode --window</c>: frames of any length, in memory that follows the window alone.</summary>
internal sealed class WindowRun(
    FrameInput input, WindowOptions options, PacketOutput packets, PacketOutput? lost, Terminal terminal) : IDecodeRun
{
    private readonly FrameReader _reader = input.Reader;
    private readonly WindowDecoder _decoder = new(GaloisField.Binary, packetBytes: 0, options);
    private long _slots;
    private long _recovered;
    private long _lost;

    public void DecodeFrame()
    {
        _decoder.Reset(_reader.Frame.Field, _reader.Frame.PacketBytes);
        try
        {
            // A slot without equations goes in too: it moves the window on, and keeps its users' packets open.
            while (input.ReadSlot(out SlotReport slot))
                Write(_decoder.AddSlot(slot.Ids, slot.Coefficients, slot.Payloads));
        }
        catch (InvalidSlotException refusal)
        {
            throw _reader.Refuse(refusal.Reason);
        }

        Write(_decoder.Finish());
        _slots += _decoder.SlotCount;
        _recovered += _decoder.RecoveredCount;
        _lost += _decoder.LostCount;
    }

    public int Summarise()
    {
        long all = _recovered + _lost;
        terminal.Say($"Recovered {_recovered} and lost {_lost} of {Count(all, "packet")} in {Count(_slots, "slot")} of "
            + $"{Count(_reader.FrameIndex + 1, "frame")}; loss rate {(all == 0 ? 0 : (double)_lost / all):G4}.");
        return ExitCode.Success;
    }

    public void Dispose() => _decoder.Dispose();

    private void Write(WindowEvents events)
    {
        for (int i = 0; i < events.RecoveredCount; i++)
        {
            WindowPacket each = events.GetPacket(i);
            packets.NextLine().Write(_reader.FrameIndex, each.User, each.Slot, each.Packet);
        }

        if (lost is null)
            return;
        foreach (LostPacket each in events.Lost)
            lost.NextLine().WriteLost(_reader.FrameIndex, each.User, each.Slot);
    }
}
