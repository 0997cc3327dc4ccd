using System.Buffers.Text;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Files;

/// <summary>Gathers UTF-8 text and hands it to a stream in large writes.</summary>
internal sealed class TextBuffer(Stream stream, bool leaveOpen) : IDisposable
{
    private const int MaxDigits = 20, Capacity = 128 * 1024;

    private readonly Stream _stream = stream ?? throw new ArgumentNullException(nameof(stream));
    private PooledList<byte> _text = new(Capacity);
    private long _drained;

    public bool IsDisposed { get; private set; }

    /// <summary>The bytes written so far, whether or not the stream has them yet.</summary>
    public long Position => _drained + _text.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ReadOnlySpan<byte> literal)
    {
        literal.CopyTo(Reserve(literal.Length));
        _text.Count += literal.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ulong number)
    {
        Utf8Formatter.TryFormat(number, Reserve(MaxDigits), out int written);
        _text.Count += written;
    }

    /// <summary>Writes a key and its number, which is not negative, or nothing if there is no number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ReadOnlySpan<byte> key, long? number)
    {
        if (number is null)
            return;
        Write(key);
        Write((ulong)number);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void WriteList<T>(ReadOnlySpan<byte> start, ReadOnlySpan<T> numbers, ReadOnlySpan<byte> end)
        where T : IBinaryInteger<T>
    {
        Write(start);
        for (int i = 0; i < numbers.Length; i++)
        {
            if (i > 0)
                Write(","u8);
            Write(ulong.CreateTruncating(numbers[i]));
        }

        Write(end);
    }

    /// <summary>Writes bytes as a string of hexadecimal digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void WriteHex(ReadOnlySpan<byte> bytes)
    {
        Write("\""u8);
        while (!bytes.IsEmpty)
        {
            int count = Math.Min(bytes.Length, Capacity / 2);
            Hex.Encode(bytes[..count], Reserve(2 * count));
            _text.Count += 2 * count;
            bytes = bytes[count..];
        }

        Write("\""u8);
    }

    public void Flush()
    {
        Drain();
        _stream.Flush();
    }

    public void Dispose()
    {
        if (IsDisposed)
            return;

        IsDisposed = true;
        using Stream? owned = leaveOpen ? null : _stream;
        try
        {
            if (_text.Count > 0)
                Flush();
        }
        finally
        {
            _text.Dispose();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> Reserve(int count)
    {
        if (count > Capacity - _text.Count)
            Drain();
        return _text.Free;
    }

    // Emptied first, so that disposal after a failed write does not write and fail again.
    private void Drain()
    {
        int length = _text.Count;
        (_text.Count, _drained) = (0, _drained + length);
        _stream.Write(_text.Items, 0, length);
    }
}
