using System.IO.Compression;
using System.IO.Hashing;

namespace Ncsa.Decode.Text;

/// <summary>Decompresses gzip, and throws <see cref="GzipException"/> unless every member is whole.</summary>
/// <param name="file">The compressed data.</param>
/// <param name="onChecked">Called whenever all the text returned so far has passed its checksum.</param>
internal sealed class StrictGzipStream(ReadAhead file, Action? onChecked) : SequentialStream(FileAccess.Read)
{
    private readonly GzipFeed _feed = new(file);
    private readonly Crc32 _crc = new();
    private uint _length;
    private DeflateStream? _member;

    public override int Read(Span<byte> buffer)
    {
        int read = 0;
        while (read == 0 && !buffer.IsEmpty && (_member is not null || _feed.StartMember()))
            read = ReadMember(_member ??= new DeflateStream(_feed, CompressionMode.Decompress, leaveOpen: true), buffer);
        return read;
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
        base.Dispose(disposing);
    }

    private int ReadMember(DeflateStream member, Span<byte> buffer)
    {
        int read;
        try
        {
            read = member.Read(buffer);
        }
        catch (InvalidDataException)
        {
            throw new GzipException(isCutShort: false);
        }

        _crc.Append(buffer[..read]);
        _length += (uint)read;
        if (read == 0)
        {
            _feed.EndMember(_crc.GetCurrentHashAsUInt32(), _length);
            member.Dispose();
            _crc.Reset();
            (_member, _length) = (null, 0);
            onChecked?.Invoke();
        }

        return read;
    }
}
