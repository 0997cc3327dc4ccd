namespace Ncsa.Input;

/// <summary>Shows the start of a stream that cannot seek, such as a pipe. It does not own the stream.</summary>
internal sealed class PeekableStream(Stream source) : ForwardStream
{
    private ReadOnlyMemory<byte> _pending;
    private bool _ended;

    /// <summary>The first bytes of the stream, which the next reads return again. Fewer if the stream is shorter.</summary>
    public ReadOnlySpan<byte> PeekStart(int count)
    {
        // More, if it is there already, so that an error in the first line can show some of it.
        byte[] start = new byte[Math.Max(count, 64)];
        _pending = start.AsMemory(0, ReadAtLeast(start, count, throwOnEndOfStream: false));
        return _pending.Span[..Math.Min(count, _pending.Length)];
    }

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
