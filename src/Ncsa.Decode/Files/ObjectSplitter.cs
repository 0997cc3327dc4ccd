using System.Runtime.CompilerServices;
using Ncsa.Input;

namespace Ncsa.Decode.Files;

/// <summary>
/// Cuts text into its outermost JSON objects, through any lists around them, and counts lines. It never waits for input past the
/// object asked for.
/// </summary>
/// <param name="source">UTF-8 text, which stays open.</param>
/// <param name="beforeRead">Called before each read of the source, which may block.</param>
/// <param name="maxObjectBytes">The longest object.</param>
internal sealed class ObjectSplitter(Stream source, Action? beforeRead = null, int maxObjectBytes = FrameReader.MaxObjectBytes)
    : IDisposable
{
    // Large enough to make system calls rare, small enough to stay in the second-level cache.
    private const int InitialBytes = 128 * 1024;

    private readonly Stack<(int Start, int End, long Line)> _entered = new();
    private PooledList<byte> _buffer = new(Math.Min(InitialBytes, maxObjectBytes));
    private int _start;
    private long _openLists;
    private byte _lastMark;

    /// <summary>The line on which <see cref="Buffered"/> starts.</summary>
    public long Line { get; private set; } = 1;

    /// <summary>What has arrived and has not been taken.</summary>
    public ReadOnlySpan<byte> Buffered => _buffer.Items.AsSpan(_start, _buffer.Count - _start);

    private static ReadOnlySpan<byte> ByteOrderMark => [0xEF, 0xBB, 0xBF];

    /// <summary>Moves to the opening brace of the next object. False at the end of the file.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool MoveToObject()
    {
        byte previous = 0;
        while (_start < _buffer.Count || Leave() || Fill())
        {
            byte next = _buffer.Items[_start];
            if (next == '{')
            {
                _lastMark = (byte)'}';
                return true;
            }

            if (next == '\r' || (next == '\n' && previous != '\r'))
                Line++;
            else if (next == ',' && _lastMark is (byte)'}' or (byte)']')
                _lastMark = next;
            else if (next is not ((byte)' ' or (byte)'\t' or (byte)'\n'))
                PassRareMark(next);
            previous = next;
            _start++;
        }

        return _openLists == 0 ? false : throw new FrameFileException(Line, "the file ends inside a list: it is truncated");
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

    /// <summary>Has the objects in a value of the object just taken come next. Its syntax must have been checked.</summary>
    public void Enter(ReadOnlySpan<byte> taken, Range value)
    {
        _entered.Push((_start, _buffer.Count, Line));
        Line -= taken[value.Start..].Count((byte)'\n');
        int start = _start - taken.Length;
        (_start, _buffer.Count) = (start + value.Start.Value, start + value.End.Value);
    }

    public void Dispose() => _buffer.Dispose();

    private bool Leave()
    {
        while (_start == _buffer.Count && _entered.TryPop(out var outside))
            (_start, _buffer.Count, Line) = outside;
        return _start < _buffer.Count;
    }

    private void PassRareMark(byte mark)
    {
        // MATLAB writes a cell that was never set as an empty list. To pass over one would renumber the slots after it.
        if (mark == ']' && _lastMark == '[')
            throw new FrameFileException(Line, "this list is empty; write a slot with nothing in it as {}");

        if (mark == '[' || (mark == ']' && _openLists > 0))
            (_lastMark, _openLists) = (mark, _openLists + (mark == '[' ? 1 : -1));
        else
            SkipStartOfByteOrderMark();
    }

    // Files that were joined with cat keep a mark at each seam, so one is allowed before any object.
    private void SkipStartOfByteOrderMark()
    {
        while (Buffered.Length < ByteOrderMark.Length && ByteOrderMark.StartsWith(Buffered) && Fill())
        {
        }

        if (!Buffered.StartsWith(ByteOrderMark))
            throw new FrameFileException(Line, $"expected '{{' to start a header or a slot, found {Excerpt.Quote(Buffered)}");
        _start += ByteOrderMark.Length - 1;
    }

    private bool Fill()
    {
        if (_entered.Count > 0)
            return false;

        beforeRead?.Invoke();
        if (_start > 0)
        {
            Buffered.CopyTo(_buffer.Items);
            (_start, _buffer.Count) = (0, _buffer.Count - _start);
        }

        if (_buffer.Count >= maxObjectBytes)
            throw new FrameFileException(Line, $"this object is longer than the limit of {maxObjectBytes >> 20} MiB");
        if (_buffer.Free.IsEmpty)
            _buffer.Reserve(_buffer.Count);

        int read = source.Read(_buffer.Free);
        _buffer.Count += read;
        return read > 0;
    }
}
