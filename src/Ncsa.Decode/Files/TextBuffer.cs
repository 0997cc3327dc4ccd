using System.Buffers.Text;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Files;

/// <summary>Gathers lines of UTF-8 text for a stream. Each write is of whole lines, so a killed process tears none.</summary>
internal sealed class TextBuffer(Stream stream, bool leaveOpen) : IDisposable
{
    private const int MaxDigits = 20, WriteBytes = 64 * 1024;

    private readonly Stream _stream = stream ?? throw new ArgumentNullException(nameof(stream));
    private byte[] _text = new byte[WriteBytes + 4096];
    private int _count;
    private long _drained;

    public bool IsDisposed { get; private set; }

    /// <summary>The bytes written so far, whether or not the stream has them yet.</summary>
    public long Position => _drained + _count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ReadOnlySpan<byte> literal)
    {
        literal.CopyTo(Reserve(literal.Length));
        _count += literal.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ulong number)
    {
        Utf8Formatter.TryFormat(number, Reserve(MaxDigits), out int written);
        _count += written;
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
        Hex.Encode(bytes, Reserve(checked(2 * bytes.Length)));
        _count += 2 * bytes.Length;
        Write("\""u8);
    }

    /// <summary>Closes the line's object.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndLine()
    {
        Write("}\n"u8);
        if (_count >= WriteBytes)
            Drain();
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
        if (_count > 0)
            Flush();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> Reserve(int count)
    {
        if (count > _text.Length - _count)
            Array.Resize(ref _text, checked(_count + count + (_count / 2) + WriteBytes));
        return _text.AsSpan(_count);
    }

    // Emptied first, so that disposal after a failed write does not write and fail again.
    private void Drain()
    {
        int length = _count;
        (_count, _drained) = (0, _drained + length);
        _stream.Write(_text, 0, length);
    }
}
