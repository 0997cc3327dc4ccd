namespace Ncsa.Decode.Text;

/// <summary>Shows what has arrived from a stream before it is taken, also from a pipe. It does not own the stream.</summary>
/// <remarks>No call waits for more bytes than it needs, so a slot is decoded while its writer is still thinking.</remarks>
internal sealed class ReadAhead(Stream source, int capacity = 16 * 1024) : SequentialStream(FileAccess.Read)
{
    private byte[] _buffer = new byte[capacity];
    private bool _ended;

    public static ReadOnlySpan<byte> ByteOrderMark => [0xEF, 0xBB, 0xBF];

    /// <summary>Where <see cref="Buffered"/> starts. Move it on to take bytes, which stay in place until the next fill.</summary>
    public int Start { get; set; }

    public int End { get; set; }

    /// <summary>What has arrived and has not been taken.</summary>
    public ReadOnlySpan<byte> Buffered => _buffer.AsSpan(Start, End - Start);

    public ReadOnlyMemory<byte> Memory => _buffer.AsMemory(Start, End - Start);

    /// <summary>Waits until so many bytes are buffered. False if the stream ends first.</summary>
    public bool Has(int count)
    {
        while (End - Start < count && Fill())
        {
        }

        return End - Start >= count;
    }

    public void SkipByteOrderMark()
    {
        if (Has(ByteOrderMark.Length) && Buffered.StartsWith(ByteOrderMark))
            Start += ByteOrderMark.Length;
    }

    /// <summary>Reads the source once. False at its end.</summary>
    public bool Fill()
    {
        if (Start > 0)
            Buffered.CopyTo(_buffer);
        (Start, End) = (0, End - Start);
        if (End == _buffer.Length)
            Array.Resize(ref _buffer, checked(2 * End));
        End += ReadSource(_buffer.AsSpan(End));
        return !_ended;
    }

    public override int Read(Span<byte> buffer)
    {
        if (Start == End && !buffer.IsEmpty)
            return ReadSource(buffer);

        int count = Math.Min(buffer.Length, End - Start);
        Buffered[..count].CopyTo(buffer);
        Start += count;
        return count;
    }

    // A terminal would wait for a second end-of-file if it were read again.
    private int ReadSource(Span<byte> buffer)
    {
        int read = _ended ? 0 : source.Read(buffer);
        _ended = read == 0;
        return read;
    }
}
