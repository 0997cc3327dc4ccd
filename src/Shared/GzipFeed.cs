using CommunityToolkit.HighPerformance.Buffers;

namespace Ncsa.Input;

/// <summary>Hands a gzip file to a decompressor one member at a time.</summary>
/// <remarks>
/// The framework's decompressor does not tell where a member ends, and takes a truncated one for whole. But if it is given a zero
/// after a whole member, it stops asking for input. So it gets one, by itself, wherever a member seems to end.
/// </remarks>
internal sealed class GzipFeed(Stream file) : ForwardStream
{
    private const int ShortestMember = 20;

    private readonly MemoryOwner<byte> _buffer = MemoryOwner<byte>.Allocate(64 * 1024);
    private int _start;
    private int _end;
    private long _fedBytes;
    private uint _lastFour;

    public static ReadOnlySpan<byte> Magic => [0x1F, 0x8B];

    /// <summary>The bytes that the member has yielded, modulo 2^32. Its last four bytes hold that number.</summary>
    public uint TextBytes { get; set; }

    /// <summary>Whether the last byte fed was a zero that is not in the file.</summary>
    public bool HasStopped { get; private set; }

    /// <summary>Whether the decompressor asked for more after that, so that the member was not whole.</summary>
    public bool IsStarved { get; private set; }

    /// <summary>Whether the last thing fed was a lone zero, so that no other byte can have been passed over.</summary>
    public bool EndsInZero { get; private set; }

    private ReadOnlySpan<byte> Buffered => _buffer.Span[_start.._end];

    /// <summary>Passes over the zeros with which tapes and block devices pad a file. False at the end of the file.</summary>
    public bool StartMember()
    {
        (_fedBytes, TextBytes, HasStopped) = (0, 0, false);
        while (Has(1))
        {
            int zeros = Buffered.IndexOfAnyExcept((byte)0);
            _start = zeros < 0 ? _end : _start + zeros;
            if (zeros >= 0)
                return Buffered[0] == Magic[0] ? true : throw new GzipException(isCutShort: false);
        }

        return false;
    }

    public override int Read(Span<byte> buffer)
    {
        if (IsStarved = HasStopped)
            return 0;
        if (!Has(1) || IsAtNextMember())
        {
            (buffer[0], HasStopped, EndsInZero) = (0, true, true);
            return 1;
        }

        ReadOnlySpan<byte> piece = FirstPiece(Buffered[..Math.Min(Buffered.Length, buffer.Length)]);
        piece.CopyTo(buffer);
        foreach (byte each in piece[Math.Max(piece.Length - sizeof(uint), 0)..])
            _lastFour = (_lastFour >> 8) | ((uint)each << 24);
        _start += piece.Length;
        _fedBytes += piece.Length;
        EndsInZero = piece is [0];
        return piece.Length;
    }

    protected override void Dispose(bool disposing)
    {
        _buffer.Dispose();
        base.Dispose(disposing);
    }

    /// <summary>The bytes up to where the next member, or the padding before it, may start.</summary>
    private static ReadOnlySpan<byte> FirstPiece(ReadOnlySpan<byte> bytes)
    {
        int end = bytes[1..].IndexOf(Magic) is >= 0 and int magic ? magic + 1
            : bytes[^1] == Magic[0] ? bytes.Length - 1
            : bytes.Length;
        return bytes[..Math.Max(bytes[..end].LastIndexOfAnyExcept((byte)0) + 1, 1)];
    }

    private bool IsAtNextMember() => _fedBytes >= ShortestMember && _lastFour == TextBytes
        && Buffered[0] == Magic[0] && (!Has(Magic.Length) || Buffered.StartsWith(Magic));

    private bool Has(int count)
    {
        while (Buffered.Length < count)
        {
            Buffered.CopyTo(_buffer.Span);
            (_start, _end) = (0, _end - _start);
            int read = file.Read(_buffer.Span[_end..]);
            if (read == 0)
                return false;
            _end += read;
        }

        return true;
    }
}
