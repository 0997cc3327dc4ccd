using Ncsa.Decode;
using Ncsa.Decode.Files;

namespace Ncsa.Cli.Decoding;

/// <summary>A file of packet lines, which knows how many of them come from input that has passed its checksum.</summary>
/// <param name="file">Where the lines go. It is disposed with this.</param>
/// <param name="noun">What a line stands for, such as "packet".</param>
internal sealed class PacketOutput(OutputFile file, string noun) : IDisposable
{
    private readonly PacketWriter _writer = new(file, leaveOpen: true);
    private long _lines;
    private (long Lines, long Bytes) _checked;

    public bool IsStandardOutput => file.IsStandardOutput;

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

    public void Flush() => _writer.Flush();

    public void Commit()
    {
        _writer.Flush();
        file.Commit();
    }

    /// <summary>Keeps what a failed run has written, unless it comes from damaged input.</summary>
    /// <returns>What the error must add about such lines, as sentences that each start with a space.</returns>
    public string Salvage(bool inputIsDamaged, Terminal terminal)
    {
        _writer.Dispose();
        if (file.CommitPartial(inputIsDamaged ? _checked.Bytes : long.MaxValue) is { } place)
            terminal.Notice($"The {noun}s from before the error are in '{place}'.");

        long doubtful = _lines - _checked.Lines;
        if (doubtful == 0)
            return "";
        if (inputIsDamaged && file.IsProvisional)
            return $" The {Plural.Count(doubtful, noun)} from that data {(doubtful == 1 ? "was" : "were")} not kept.";

        string lines = _checked.Lines == 0 ? $"any {noun} written" : $"the {noun}s written after the first {_checked.Lines}";
        return inputIsDamaged ? $" Do not trust {lines}." : $" No checksum has confirmed {lines}.";
    }

    public void Dispose()
    {
        using (file)
            _writer.Dispose();
    }
}
