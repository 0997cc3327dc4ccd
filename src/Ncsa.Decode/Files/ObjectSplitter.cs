using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Files;

/// <summary>
/// Cuts a file into its top-level JSON objects and counts lines. It never waits for input past the object asked for.
/// </summary>
internal sealed class ObjectSplitter(Stream file, int maxObjectBytes = FrameReader.MaxObjectBytes) : IDisposable
{
    // Large enough to make system calls rare, small enough to stay in the second-level cache.
    private const int InitialBytes = 128 * 1024;

    private readonly TextSource _source = new(file);
    private byte[] _buffer = GC.AllocateUninitializedArray<byte>(Math.Min(InitialBytes, maxObjectBytes));
    private int _start;
    private int _end;

    /// <summary>The line on which <see cref="Buffered"/> starts.</summary>
    public long Line { get; private set; } = 1;

    /// <summary>What has arrived and has not been taken.</summary>
    public ReadOnlySpan<byte> Buffered => _buffer.AsSpan(_start, _end - _start);

    private static ReadOnlySpan<byte> ByteOrderMark => [0xEF, 0xBB, 0xBF];

    /// <summary>Moves to the opening brace of the next object. False at the end of the file.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool MoveToObject()
    {
        byte previous = 0;
        while (_start < _end || Fill())
        {
            byte next = _buffer[_start];
            if (next == '{')
                return true;

            if (next == '\r' || (next == '\n' && previous != '\r'))
                Line++;
            else if (next is not ((byte)' ' or (byte)'\t' or (byte)'\n'))
                SkipStartOfByteOrderMark();
            previous = next;
            _start++;
        }

        return false;
    }

    /// <summary>Takes bytes that the caller has parsed in <see cref="Buffered"/>. They hold no line break.</summary>
    public void Skip(int count) => _start += count;

    /// <summary>Takes the object that starts here, or as much of it as there is. It is valid until the next call.</summary>
    public ReadOnlySpan<byte> TakeObject(out bool truncated)
    {
        var scanner = default(ObjectScanner);
        truncated = false;
        while (!truncated && !scanner.TryFindEnd(Buffered))
            truncated = !Fill();

        ReadOnlySpan<byte> text = truncated ? Buffered : Buffered[..scanner.Length];
        _start += text.Length;
        Line += text.Count((byte)'\n');
        return text;
    }

    public void Dispose() => _source.Dispose();

    // Files that were joined with cat keep a mark at each seam, so one is allowed before any object.
    private void SkipStartOfByteOrderMark()
    {
        while (Buffered.Length < ByteOrderMark.Length && ByteOrderMark.StartsWith(Buffered) && Fill())
        {
        }

        if (!Buffered.StartsWith(ByteOrderMark))
        {
            string hint = Buffered[0] is (byte)'[' or (byte)',' ? "; write one object after another, not a list of them" : "";
            throw new FrameFileException(
                Line, $"expected '{{' to start a header or a slot, found {Excerpt.Quote(Buffered)}{hint}");
        }

        _start += ByteOrderMark.Length - 1;
    }

    private bool Fill()
    {
        if (_start > 0)
        {
            Buffered.CopyTo(_buffer);
            (_start, _end) = (0, _end - _start);
        }

        if (_end == maxObjectBytes)
            throw new FrameFileException(Line, $"this object is longer than the limit of {maxObjectBytes >> 20} MiB");
        if (_end == _buffer.Length)
            Array.Resize(ref _buffer, (int)Math.Min(2L * _end, maxObjectBytes));

        try
        {
            int read = _source.Read(_buffer.AsSpan(_end));
            _end += read;
            return read > 0;
        }
        catch (InvalidDataException)
        {
            throw new FrameFileException(Line, "the gzip data is truncated or damaged");
        }
    }
}
