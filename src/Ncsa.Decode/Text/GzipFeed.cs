using System.Buffers.Binary;

namespace Ncsa.Decode.Text;

/// <summary>Takes a gzip file apart, and feeds a decompressor the deflate data of one member at a time.</summary>
/// <remarks>
/// <code>
///   │ 1f 8b header │ deflate data                 │ CRC-32, length │ zeros │ 1f 8b header │ …
///   │ StartMember  │ piece   │ piece   │ last piece                    │
///                                      └─ EndMember searches from here
/// </code>
/// The framework's decompressor reads past the end of its data, and does not tell how far. So the last piece stays in the buffer,
/// and the trailer is found by its value. Two invariants make that sound:
/// a piece ends before any <c>1f 8b</c>, so it never reaches into the next member, whose trailer might be equal; and a piece is
/// one byte long unless eight more have arrived after it, so a wrong trailer is never taken for one that is still to come.
/// </remarks>
internal sealed class GzipFeed(ReadAhead file) : SequentialStream(FileAccess.Read)
{
    private const int HeaderBytes = 10, TrailerBytes = 8, Deflate = 8;
    private const int HasHeaderCrc = 2, HasExtra = 4, HasName = 8, HasComment = 16, Reserved = 0xE0;

    private int _lastPiece;

    public static ReadOnlySpan<byte> Magic => [0x1F, 0x8B];

    /// <summary>Passes the zeros with which tapes pad a file, and then a header. False at the end of the file.</summary>
    public bool StartMember()
    {
        while (file.Has(1) && file.Buffered[0] == 0)
            file.Start++;
        if (!file.Has(1))
            return false;
        if (Take(1)[0] != Magic[0] || Take(1)[0] != Magic[1]
            || Take(HeaderBytes - Magic.Length) is not [Deflate, var flags, ..] || (flags & Reserved) != 0)
        {
            throw new GzipException(isCutShort: false);
        }

        if ((flags & HasExtra) != 0)
            Take(BinaryPrimitives.ReadUInt16LittleEndian(Take(sizeof(ushort))));
        for (int strings = int.PopCount(flags & (HasName | HasComment)); strings > 0;)
            strings -= Take(1)[0] == 0 ? 1 : 0;
        Take((flags & HasHeaderCrc) != 0 ? sizeof(ushort) : 0);
        return true;
    }

    public override int Read(Span<byte> buffer)
    {
        file.Start += _lastPiece;
        ReadOnlySpan<byte> rest = Peek(1);
        int most = Math.Min(rest.Length - TrailerBytes, buffer.Length);
        _lastPiece = most <= 1 ? 1 : rest[1..(most + 1)].IndexOf(Magic) is >= 0 and int next ? next + 1 : most;
        rest[.._lastPiece].CopyTo(buffer);
        return _lastPiece;
    }

    /// <summary>Passes the trailer, once the decompressor has stopped. It must match the text that came out.</summary>
    public void EndMember(uint crc, uint length)
    {
        Span<byte> trailer = stackalloc byte[TrailerBytes];
        BinaryPrimitives.WriteUInt64LittleEndian(trailer, ((ulong)length << 32) | crc);
        int at = Peek(_lastPiece + TrailerBytes)[1..(_lastPiece + TrailerBytes)].IndexOf(trailer);
        file.Start += at >= 0 ? 1 + at + TrailerBytes : throw new GzipException(isCutShort: false);
        _lastPiece = 0;
    }

    private ReadOnlySpan<byte> Peek(int count) => file.Has(count) ? file.Buffered : throw new GzipException(isCutShort: true);

    private ReadOnlySpan<byte> Take(int count)
    {
        ReadOnlySpan<byte> taken = Peek(count)[..count];
        file.Start += count;
        return taken;
    }
}
