using Ncsa.Decode.Files;

namespace Ncsa.Cli.Decoding;

/// <summary>
/// Where <c>decode</c> writes. After bad input it keeps the packets so far, but never in place of an existing file.
/// </summary>
internal sealed class PacketOutput : SequentialStream
{
    private readonly string? _path;
    private readonly OutputFile _file;
    private readonly string? _sparePath;
    private readonly OutputFile? _spare;
    private bool _hasPackets;
    private bool _writeFailed;

    public PacketOutput(string? path, Terminal terminal)
        : base(FileAccess.Write)
    {
        Writer = new PacketWriter(this, leaveOpen: true);
        (_path, _file) = (path, OutputFile.Open(path, terminal));
        if (path is null || _file.IsStandardOutput || !HoldsData(path))
            return;

        _sparePath = Enumerable.Range(1, int.MaxValue).Select(n => n == 1 ? $"{path}.partial" : $"{path}.partial{n}")
            .First(name => !Path.Exists(name));
        _spare = OutputFile.Open(_sparePath, terminal);
    }

    public PacketWriter Writer { get; }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        _hasPackets |= !buffer.IsEmpty;
        _writeFailed = true;
        _file.Write(buffer);
        _spare?.Write(buffer);
        _writeFailed = false;
    }

    public void Commit()
    {
        Writer.Flush();
        _file.Commit();
    }

    /// <summary>Saves the packets of a run that is failing, and says where they are.</summary>
    public void Salvage(Terminal terminal)
    {
        if (_writeFailed)
            return;

        Writer.Flush();
        if (!_hasPackets || _file.IsStandardOutput)
            return;

        (_spare ?? _file).Commit();
        terminal.Notice($"The packets decoded before the error are in '{_sparePath ?? _path}'."
            + (_spare is null ? "" : $" '{_path}' is unchanged."));
    }

    protected override void Dispose(bool disposing)
    {
        _file.Dispose();
        _spare?.Dispose();
        base.Dispose(disposing);
    }

    // Devices and pipes have no length, so they count as empty.
    private static bool HoldsData(string path) => File.Exists(path)
        && new FileInfo(File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path) is { Exists: true, Length: > 0 };
}
