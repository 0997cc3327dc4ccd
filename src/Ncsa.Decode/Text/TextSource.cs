using System.Text;

namespace Ncsa.Decode.Text;

/// <summary>Gives a file's text as UTF-8, whatever its first bytes say about compression and encoding.</summary>
/// <param name="file">The file, which stays open.</param>
/// <param name="onChecked">Called whenever all the text returned so far has passed a gzip checksum.</param>
internal sealed class TextSource(Stream file, Action? onChecked = null) : SequentialStream(FileAccess.Read)
{
    private const int MarkBytes = 4;

    private Stream? _text;

    /// <summary>The decompressor, once a read has found the file to be gzip.</summary>
    public StrictGzipStream? Gzip { get; private set; }

    /// <summary>Returns as soon as there is anything to return. 0 is the end.</summary>
    /// <exception cref="GzipException">The gzip data is damaged or cut short.</exception>
    public override int Read(Span<byte> buffer) => (_text ??= Open()).Read(buffer);

    protected override void Dispose(bool disposing)
    {
        _text?.Dispose();
        Gzip?.Dispose();
        base.Dispose(disposing);
    }

    private Stream Open()
    {
        var bytes = new ReadAhead(file);
        if (bytes.Has(GzipFeed.Magic.Length) && bytes.Buffered.StartsWith(GzipFeed.Magic))
            bytes = new ReadAhead(Gzip = new StrictGzipStream(bytes, onChecked));
        ReadOnlySpan<byte> start = bytes.Has(MarkBytes) ? bytes.Buffered[..MarkBytes] : bytes.Buffered;

        // The text starts with a byte-order mark or with an ASCII character, whose zero bytes tell the encoding as well.
        Encoding? wide = start switch
        {
            [0xFF, 0xFE, 0, 0] or [not 0, 0, 0, 0] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF] or [0, 0, 0, not 0] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };
        return wide is null ? bytes : Encoding.CreateTranscodingStream(bytes, wide, Encoding.UTF8);
    }
}
