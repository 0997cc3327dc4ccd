using Ncsa.Decode;
using Ncsa.Decode.Files;

namespace Ncsa.Cli.Decoding;

/// <summary>A file of packet lines, with the marks that <see cref="FrameInput"/> may cut it back to.</summary>
/// <param name="file">Where the lines go. It is disposed with this.</param>
/// <param name="noun">What a line stands for, such as "packet".</param>
internal sealed class PacketOutput(OutputFile file, string noun) : IDisposable
{
    [System.Diagnostics.CodeAnalysis.SuppressMessage("Usage", "CA2213", Justification = "That would flush lines past a mark.")]
    private readonly PacketWriter _writer = new(file, leaveOpen: true);
    private long _lines;
    private (long Lines, long Bytes) _checked;
    private long _writtenBytes;

    public OutputFile File => file;

    public void Write(long frameIndex, Frame frame, DecodeResult result)
    {
        _writer.Write(frameIndex, frame, result);
        _lines += result.RecoveredCount;
    }

    /// <summary>The writer, for exactly one line.</summary>
    public PacketWriter NextLine()
    {
        _lines++;
        return _writer;
    }

    /// <summary>Notes that all the lines so far come from sound input.</summary>
    public void MarkChecked() => _checked = (_lines, _writer.BytesWritten);

    /// <summary>Notes that all the lines so far, here and in the other output, have been written.</summary>
    public void MarkWritten() => _writtenBytes = _writer.BytesWritten;

    public void Flush() => _writer.Flush();

    /// <inheritdoc cref="FrameInput.Salvage"/>
    public string Salvage(bool inputIsDamaged, Terminal terminal)
    {
        if (file.CommitPartial(Math.Min(_writtenBytes, inputIsDamaged ? _checked.Bytes : long.MaxValue)) is { } place)
            terminal.Notice($"The {noun}s so far are in '{place}'.");

        long doubtful = _lines - _checked.Lines;
        if (doubtful == 0)
            return "";
        if (inputIsDamaged && file.IsProvisional)
            return $" The {Plural.Count(doubtful, noun)} from that data {(doubtful == 1 ? "was" : "were")} not kept.";

        string lines = _checked.Lines == 0 ? $"any {noun} written" : $"the {noun}s written after the first {_checked.Lines}";
        return inputIsDamaged ? $" Do not trust {lines}." : $" No checksum has confirmed {lines}.";
    }

    public void Dispose() => file.Dispose();
}
