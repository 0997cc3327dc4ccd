using System.Buffers.Text;
using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Files;

/// <summary>Gathers UTF-8 text and hands it to a stream in large writes.</summary>
internal sealed class TextBuffer(Stream stream, bool leaveOpen) : IDisposable
{
    private const int MaxDigits = 20;

    private readonly Stream _stream = stream ?? throw new ArgumentNullException(nameof(stream));
    private readonly byte[] _buffer = GC.AllocateUninitializedArray<byte>(128 * 1024);
    private int _length;

    public bool IsDisposed { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ReadOnlySpan<byte> literal)
    {
        literal.CopyTo(Reserve(literal.Length));
        _length += literal.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ulong number)
    {
        Utf8Formatter.TryFormat(number, Reserve(MaxDigits), out int written);
        _length += written;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void WriteHex(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            int count = Math.Min(bytes.Length, _buffer.Length / 2);
            Hex.Encode(bytes[..count], Reserve(2 * count));
            _length += 2 * count;
            bytes = bytes[count..];
        }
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
        using (leaveOpen ? null : _stream)
        {
            if (_length > 0)
                Flush();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> Reserve(int count)
    {
        if (count > _buffer.Length - _length)
            Drain();
        return _buffer.AsSpan(_length);
    }

    // Emptied first, so that disposal after a failed write does not write and fail again.
    private void Drain()
    {
        int length = _length;
        _length = 0;
        _stream.Write(_buffer, 0, length);
    }
}
