using System.IO.Compression;

namespace Ncsa.Input;

/// <summary>Decompresses gzip, and throws <see cref="GzipException"/> unless every member is whole.</summary>
/// <param name="file">The compressed data, which stays open.</param>
/// <param name="onChecked">Called whenever all the text returned so far has passed its checksum.</param>
internal sealed class StrictGzipStream(Stream file, Action? onChecked) : ForwardStream
{
    private readonly GzipFeed _feed = new(file);
    private GZipStream? _member;

    public override int Read(Span<byte> buffer)
    {
        while (!buffer.IsEmpty && (_member is not null || _feed.StartMember()))
        {
            _member ??= new GZipStream(_feed, CompressionMode.Decompress, leaveOpen: true);
            if (ReadMember(_member, buffer) is > 0 and int read)
                return read;
            if (!_feed.EndsInZero)
                throw new GzipException(isCutShort: false);
        }

        return 0;
    }

    /// <summary>Discards the rest of the current member to reach its checksum, or gives up after so many bytes.</summary>
    public void SkipToChecksum(long maxBytes)
    {
        Span<byte> text = stackalloc byte[16 * 1024];
        while (_member is not null && maxBytes > 0)
            maxBytes -= ReadMember(_member, text);
    }

    protected override void Dispose(bool disposing)
    {
        _member?.Dispose();
        _feed.Dispose();
        base.Dispose(disposing);
    }

    private int ReadMember(GZipStream member, Span<byte> buffer)
    {
        int read;
        try
        {
            read = member.Read(buffer);
        }
        catch (InvalidDataException)
        {
            throw new GzipException(isCutShort: _feed.HasStopped);
        }

        // Text that comes out after the feed has stopped was made from a byte that is not in the file.
        if (_feed.IsStarved || (_feed.HasStopped && read > 0))
            throw new GzipException(isCutShort: true);

        _feed.TextBytes += (uint)read;
        if (read == 0)
        {
            member.Dispose();
            _member = null;
            onChecked?.Invoke();
        }

        return read;
    }
}
