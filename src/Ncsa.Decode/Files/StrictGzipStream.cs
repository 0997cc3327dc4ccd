using System.IO.Compression;

namespace Ncsa.Decode.Files;

/// <summary>Decompresses gzip, and throws <see cref="InvalidDataException"/> if the data is cut short.</summary>
/// <remarks>
/// <see cref="GZipStream"/> takes a truncated file for a complete one, unless a process-wide switch is set, which a library
/// must leave alone. So at the end it is fed one more gzip member, which comes out intact only if the last real one was whole.
/// </remarks>
internal sealed class StrictGzipStream(PeekableStream source) : ForwardStream
{
    private readonly GZipStream _gzip = new(source, CompressionMode.Decompress, leaveOpen: true);
    private bool _ended;

    private static ReadOnlySpan<byte> Probe => "the last member was whole"u8;

    public override int Read(Span<byte> buffer)
    {
        if (_ended || buffer.IsEmpty)
            return 0;

        int read = _gzip.Read(buffer);
        if (read > 0)
            return read;

        _ended = true;
        source.Insert(CompressProbe());
        Span<byte> echo = stackalloc byte[Probe.Length + 1];
        int length = _gzip.ReadAtLeast(echo, echo.Length, throwOnEndOfStream: false);
        return echo[..length].SequenceEqual(Probe) ? 0 : throw new InvalidDataException();
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            _gzip.Dispose();
        base.Dispose(disposing);
    }

    private static byte[] CompressProbe()
    {
        var member = new MemoryStream();
        using (var gzip = new GZipStream(member, CompressionLevel.Fastest))
            gzip.Write(Probe);
        return member.ToArray();
    }
}
