using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Ncsa.Decode.Text;

namespace Ncsa.Decode.Files;

/// <summary>
/// Cuts text into its outermost JSON objects, through any lists around them, and counts lines. It never waits for input past the
/// object asked for.
/// </summary>
/// <param name="source">UTF-8 text, which stays open.</param>
/// <param name="beforeRead">Called before each read of the source, which may block.</param>
/// <param name="maxObjectBytes">The longest object.</param>
[SuppressMessage("Design", "CA1001", Justification = "A ReadAhead holds nothing to release.")]
internal sealed class ObjectSplitter(Stream source, Action? beforeRead = null, int maxObjectBytes = FrameReader.MaxObjectBytes)
{
    // Large enough to make system calls rare, small enough to stay in the second-level cache.
    private readonly ReadAhead _text = new(source, Math.Min(64 * 1024, maxObjectBytes));
    private readonly Stack<(int Start, int End, long Line)> _entered = new();
    private long _openLists;
    private byte _lastMark;

    /// <summary>The line on which <see cref="Buffered"/> starts.</summary>
    public long Line { get; private set; } = 1;

    /// <summary>What has arrived and has not been taken.</summary>
    public ReadOnlySpan<byte> Buffered => _text.Buffered;

    /// <summary>Moves to the opening brace of the next object. False at the end of the file.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool MoveToObject()
    {
        for (byte previous = 0; _text.Start < _text.End || Leave() || Fill(); _text.Start++)
        {
            byte next = Buffered[0];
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
        }

        return _openLists == 0 ? false : throw new FrameFileException(Line, "the file ends inside a list: it is truncated");
    }

    /// <summary>Takes bytes that the caller has parsed in <see cref="Buffered"/>. They hold no line break.</summary>
    public void Skip(int count) => _text.Start += count;

    /// <summary>Takes the object that starts here, or as much of it as there is. It is valid until the next call.</summary>
    public ReadOnlyMemory<byte> TakeObject(out bool truncated)
    {
        var scanner = default(ObjectScanner);
        truncated = false;
        while (!truncated && !scanner.TryFindEnd(Buffered))
            truncated = !Fill();

        ReadOnlyMemory<byte> text = truncated ? _text.Memory : _text.Memory[..scanner.Length];
        _text.Start += text.Length;
        Line += text.Span.Count((byte)'\n');
        return text;
    }

    /// <summary>Has the objects in a value of the object just taken come next. Its syntax must have been validated.</summary>
    public void Enter(ReadOnlySpan<byte> taken, ReadOnlySpan<byte> value)
    {
        _entered.Push((_text.Start, _text.End, Line));
        taken.Overlaps(value, out int offset);
        Line -= taken[offset..].Count((byte)'\n');
        _text.Start -= taken.Length - offset;
        _text.End = _text.Start + value.Length;
    }

    private bool Leave()
    {
        while (_text.Start == _text.End && _entered.TryPop(out var outside))
            (_text.Start, _text.End, Line) = outside;
        return _text.Start < _text.End;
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
        ReadOnlySpan<byte> mark = ReadAhead.ByteOrderMark;
        while (Buffered.Length < mark.Length && mark.StartsWith(Buffered) && Fill())
        {
        }

        if (!Buffered.StartsWith(mark))
        {
            throw new FrameFileException(Line, (_lastMark == 0 ? OtherFormats.Advise(Buffered) : null)
                ?? $"expected '{{' to start a header or a slot, found {Excerpt.Quote(Buffered)}");
        }

        _text.Start += mark.Length - 1;
    }

    private bool Fill()
    {
        if (_entered.Count > 0)
            return false;

        beforeRead?.Invoke();
        return Buffered.Length < maxObjectBytes
            ? _text.Fill()
            : throw new FrameFileException(Line, $"this object is longer than the limit of {maxObjectBytes >> 20} MiB");
    }
}
