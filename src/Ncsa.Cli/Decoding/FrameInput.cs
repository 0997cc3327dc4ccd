using Ncsa.Decode.Files;

namespace Ncsa.Cli.Decoding;

/// <summary>A frame file as <c>decode</c> reads it. It tells the outputs whenever what they hold has passed a checksum.</summary>
internal sealed class FrameInput : IDisposable
{
    private readonly PacketOutput[] _outputs;

    public FrameInput(Stream file, string name, bool keepsSlots, PacketOutput[] outputs, Terminal terminal)
    {
        _outputs = outputs;
        Reader = new FrameReader(file.CanSeek ? file : new FlushingInput(file, outputs), leaveOpen: true)
        {
            KeepsSlots = keepsSlots,
            OnNotice = notice => terminal.Notice($"{name}, {notice}"),
        };
    }

    /// <summary>For what it holds. Read through the methods here.</summary>
    public FrameReader Reader { get; }

    // Until a payload bears it out, packetBytes is only a number in a header, yet a decoder reserves it for each user.
    public bool HasEquations => Reader.Frame.EquationCount > 0;

    public void ReadSlots()
    {
        Reader.ReadSlots();
        MarkChecked();
    }

    public bool ReadHeader() => Marked(Reader.ReadHeader());

    public bool ReadSlot(out SlotReport slot) => Marked(Reader.ReadSlot(out slot));

    /// <summary>Call this after a read has thrown, and before anything more is written.</summary>
    public void MarkChecked()
    {
        if (!Reader.EarlierSlotsAreChecked)
            return;
        foreach (PacketOutput output in _outputs)
            output.MarkChecked();
    }

    public void Dispose() => Reader.Dispose();

    private bool Marked(bool found)
    {
        MarkChecked();
        return found;
    }
}
