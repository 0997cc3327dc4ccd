namespace Ncsa.Decode.Files;

/// <summary>Lets bytes be put back in front of a stream that cannot seek, such as a pipe. It does not own the stream.</summary>
internal sealed class PeekableStream(Stream source) : ForwardStream
{
    private ReadOnlyMemory<byte> _pending;
    private bool _ended;

    /// <summary>The first bytes of the stream, which the next reads return again. Fewer if the stream is shorter.</summary>
    public ReadOnlySpan<byte> PeekStart(int count)
    {
        byte[] start = new byte[count];
        _pending = start.AsMemory(0, ReadAtLeast(start, count, throwOnEndOfStream: false));
        return _pending.Span;
    }

    /// <summary>Makes <paramref name="bytes"/> the next bytes read.</summary>
    public void Insert(ReadOnlyMemory<byte> bytes) => _pending = bytes;

    public override int Read(Span<byte> buffer)
    {
        if (!_pending.IsEmpty || buffer.IsEmpty)
        {
            int count = Math.Min(buffer.Length, _pending.Length);
            _pending.Span[..count].CopyTo(buffer);
            _pending = _pending[count..];
            return count;
        }

        // A terminal would wait for a second end-of-file if it were read again.
        int read = _ended ? 0 : source.Read(buffer);
        _ended = read == 0;
        return read;
    }
}
