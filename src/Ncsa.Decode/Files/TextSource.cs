using System.Text;

namespace Ncsa.Decode.Files;

/// <summary>Gives a file's text as UTF-8, whatever its first bytes say about compression and encoding.</summary>
internal sealed class TextSource(Stream file) : IDisposable
{
    private const int MarkBytes = 4;

    private StrictGzipStream? _gzip;
    private Stream? _text;

    /// <summary>Returns as soon as there is anything to return. 0 is the end.</summary>
    /// <exception cref="InvalidDataException">The gzip data is damaged or cut short.</exception>
    public int Read(Span<byte> buffer) => (_text ??= Open()).Read(buffer);

    public void Dispose()
    {
        _text?.Dispose();
        _gzip?.Dispose();
    }

    private Stream Open()
    {
        var bytes = new PeekableStream(file);
        ReadOnlySpan<byte> start = bytes.PeekStart(MarkBytes);
        if (start is [0x1F, 0x8B, ..])
        {
            bytes = new PeekableStream(_gzip = new StrictGzipStream(bytes));
            start = bytes.PeekStart(MarkBytes);
        }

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
