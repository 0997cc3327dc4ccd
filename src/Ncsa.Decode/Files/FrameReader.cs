using System.Runtime.CompilerServices;
using System.Text.Json;
using Ncsa.Decode.Text;
using Ncsa.Kernels;

namespace Ncsa.Decode.Files;

// bytes ─▶ TextSource ─▶ ObjectSplitter ─┬▶ PlainSlotParser ─┬▶ SlotBuffer ─┬▶ SlotReport
//          gzip,         one {…} at      │  the usual line   │              └▶ KeptSlots ─▶ Frame
//          encodings     a time          └▶ ObjectParser ────┘
//                                           any spelling, and headers
//
// Nothing marks the end of a frame but the next header, so the reader finds one while it looks for a slot:
//
//   line        1 header    2 slot    3 slot    4 header    (waits)      5 slot
//   call        ReadHeader  ReadSlot  ReadSlot  ReadSlot    ReadHeader   ReadSlot
//   returns     true        true      true      false       true         true
//
// Invariant: while a header waits, in _nextHeader or as its fault in _badHeader, no input is read, and the frame has ended.
// So a bad header does not cost the frame before it.

/// <summary>Reads a frame file from a stream, a frame or a slot at a time. Memory is bounded by one frame.</summary>
/// <remarks>
/// Gzip and the text encoding are detected from the first bytes. A bad header is reported only after the frame before it has
/// been returned. Once a read has thrown <see cref="FrameFileException"/>, every later read throws it again.
/// </remarks>
/// <example><code>
/// using var reader = new FrameReader(File.OpenRead("frames.jsonl"));
/// while (reader.ReadFrame())
///     Console.WriteLine(decoder.Decode(reader.Frame).RecoveredCount);
/// </code></example>
public sealed class FrameReader : IDisposable
{
    /// <summary>The longest header or slot, in bytes of UTF-8 text.</summary>
    internal const int MaxObjectBytes = 256 << 20;

    private readonly Stream? _ownedStream;
    private readonly ChecksumWatch _checksums;
    private readonly ObjectSplitter _objects;
    private readonly SlotBuffer _slots = new();
    private readonly KeptSlots _kept;
    private readonly IgnoredKeys _ignoredKeys;
    private FrameHeader _header = new(GaloisField.Binary, PacketBytes: 0);
    private long _line = 1;
    private long _nextSlot;
    private FrameHeader? _nextHeader;
    private FrameFileException? _badHeader;
    private FrameFileException? _error;
    private bool _disposed;

    /// <summary>Creates a reader. Nothing is read yet.</summary>
    /// <param name="stream">The file. It need not be seekable or buffered.</param>
    /// <param name="leaveOpen">Whether the stream stays open when the reader is disposed.</param>
    public FrameReader(Stream stream, bool leaveOpen = false)
    {
        ArgumentNullException.ThrowIfNull(stream);
        _kept = new KeptSlots(_slots);
        _checksums = new ChecksumWatch(stream, () => _objects!.Line);

        // A bad slot is refused before the reader waits for more input.
        _objects = new ObjectSplitter(_checksums.Text, beforeRead: _kept.Flush);
        _ignoredKeys = new((notice, value) => OnNotice?.Invoke($"line {_line}: {notice}{ObjectParser.Hint(value)}"));
        _ownedStream = leaveOpen ? null : stream;
    }

    /// <summary>Is told of what is doubtful but not refused, such as an ignored key. Each message starts with its line.</summary>
    public Action<string>? OnNotice { get; init; }

    /// <summary>Whether slots go into <see cref="Frame"/>, as they do by default, unless they are anonymous.</summary>
    /// <remarks>
    /// If not, a frame may go on for ever in constant memory, and its <c>userCount</c> is ignored. To validate the slots is
    /// then left to the decoder that takes them from <see cref="ReadSlot"/>: see <see cref="Refuse"/>.
    /// </remarks>
    public bool KeepsSlots { get; init; } = true;

    /// <summary>Whether <see cref="Header"/> gets the <c>userCount</c> even if no slots are kept.</summary>
    public bool ReadsUserCount { get => field || KeepsSlots; init; }

    /// <summary>
    /// The slots read since the last header. The reader owns and reuses its frames: get this again after each read.
    /// </summary>
    /// <remarks>
    /// Retries join their slots when the frame ends. A user's index need not be its id: see <see cref="Frame.GetUserId"/>. Users
    /// that no slot names may have no index, so take a loss rate from <see cref="UserCount"/>.
    /// </remarks>
    public Frame Frame => _kept.Frame;

    /// <summary>The header of the current frame.</summary>
    public FrameHeader Header => _header;

    /// <summary>The position of <see cref="Frame"/> in the file, from 0. It is -1 before the first header.</summary>
    public long FrameIndex { get; private set; } = -1;

    /// <summary>How many users sent: the header's <c>userCount</c>, or else the number of different ids so far.</summary>
    public int UserCount => _kept.UserCount;

    /// <summary>
    /// Whether every slot that was read before the latest call, even if that one threw, has passed its gzip checksum. A checksum
    /// follows its data, so damage shows late. In a file that is not compressed, this is always true.
    /// </summary>
    public bool EarlierSlotsAreChecked => _checksums.EarlierSlotsAreChecked;

    private bool Keeps => KeepsSlots && !_header.IsAnonymous;

    /// <summary>Reads the next whole frame into <see cref="Frame"/>. Returns false at the end of the file.</summary>
    /// <exception cref="FrameFileException">The frame is malformed, past a limit or anonymous, or the file is empty.</exception>
    public bool ReadFrame()
    {
        RequireKeptSlots();
        if (!ReadHeader())
            return false;
        FillFrame();
        return true;
    }

    /// <summary>Moves to the next frame, and empties <see cref="Frame"/> for it. Returns false at the end of the file.</summary>
    /// <exception cref="FrameFileException">The file is malformed or empty.</exception>
    public bool ReadHeader()
    {
        StartRead();
        Read(toEndOfFrame: true);
        if (_nextHeader is not { } header)
        {
            if (FrameIndex < 0)
                _badHeader ??= new FrameFileException(1, "the file is empty: expected a header");
            return _badHeader is null ? false : throw (_error = _checksums.Explain(_badHeader, _objects.Line));
        }

        _kept.StartFrame(header);
        (_header, _nextHeader, _nextSlot) = (header, null, 0);
        _checksums.ObjectCount++;
        FrameIndex++;
        return true;
    }

    /// <summary>
    /// Reads one more slot or retry of the current frame and adds it to <see cref="Frame"/>, without waiting for any input after
    /// it. Returns false at the next header or the end of the file.
    /// </summary>
    /// <exception cref="FrameFileException">The slot is malformed or past a limit.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool ReadSlot(out SlotReport slot)
    {
        StartRead();
        bool found = Read(toEndOfFrame: false);
        slot = found ? _slots.Report : default;
        if (!found)
            _kept.EndFrame();
        return found;
    }

    /// <summary>Reads the rest of the current frame into <see cref="Frame"/>, faster than a slot at a time.</summary>
    /// <exception cref="FrameFileException">The frame is malformed, past a limit or anonymous.</exception>
    public void ReadSlots()
    {
        RequireKeptSlots();
        StartRead();
        FillFrame();
    }

    /// <summary>Ends the reading because the slot read last was found to be bad, and returns the error to throw.</summary>
    /// <param name="reason">A clause such as <see cref="InvalidSlotException.Reason"/>.</param>
    public FrameFileException Refuse(string reason)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        ArgumentNullException.ThrowIfNull(reason);
        return _error ??= _checksums.Explain(new FrameFileException(_line, reason), _objects.Line);
    }

    /// <summary>The line, counted from 1, on which a slot of <see cref="Frame"/> starts.</summary>
    public long GetSlotLine(int slot) => _kept.Lines[Validated(slot)];

    /// <summary>The number that the file gives a slot of <see cref="Frame"/>, in which skipped slots take no place.</summary>
    public long GetSlotNumber(int slot) => _kept.Numbers[Validated(slot)];

    /// <summary>Releases <see cref="Frame"/>, and the stream unless it was to be left open.</summary>
    public void Dispose()
    {
        _disposed = true;
        _kept.Dispose();
        _checksums.Text.Dispose();
        _ownedStream?.Dispose();
    }

    private int Validated(int slot)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(slot);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(slot, Frame.SlotCount);
        return slot;
    }

    private void RequireKeptSlots()
    {
        if (!KeepsSlots)
            throw new InvalidOperationException("A reader that keeps no slots is read with ReadHeader and ReadSlot.");
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void StartRead()
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        _checksums.StartRead();
        if (_error is not null)
            throw _error;
    }

    private void FillFrame()
    {
        if (_header.IsAnonymous)
            throw Refuse("these slots are anonymous, and a frame needs their users and coefficients");

        _kept.ExpectBatches();
        try
        {
            Read(toEndOfFrame: true);
        }
        catch (FrameFileException fault) when (fault.IsDamaged && _checksums.IsAllChecked)
        {
            // Like a bad header, a damaged gzip member does not cost the slots in sound ones before it. The next read throws.
        }
        finally
        {
            _kept.EndFrame();
        }
    }

    /// <summary>Reads one slot and returns whether there was one, or reads all that the frame has left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Read(bool toEndOfFrame)
    {
        try
        {
            if (toEndOfFrame)
                QueueRemainingSlots();
            if (toEndOfFrame || !ParseSlot())
                return false;
            if (Keeps)
                _kept.Add(_line);
            return true;
        }
        catch (FormatException fault) when (fault is FrameFileException or GzipException)
        {
            throw _error = _checksums.Explain(fault, _objects.Line);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void QueueRemainingSlots()
    {
        try
        {
            while (ParseSlot())
            {
                if (Keeps)
                    _kept.Queue(_line);
            }
        }
        finally
        {
            // After a fault too, since a slot that still waits here may hold an earlier one.
            _kept.Flush();
        }
    }

    /// <summary>Parses a slot or a retry and returns true, or has a header wait.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool ParseSlot()
    {
        if (_nextHeader is not null || _badHeader is not null || !_objects.MoveToObject())
            return false;

        _line = _objects.Line;
        int length = PlainSlotParser.TryParse(_objects.Buffered, _header, _slots);
        if (length > 0 && FrameIndex >= 0)
            _objects.Skip(length);
        else if (!ParseInFull())
            return false;

        // A retry looks back and a slot does not.
        long number = _slots.Number = _slots.Number < 0 ? _nextSlot : _slots.Number;
        if (_slots.IsRetry != number < _nextSlot || number >= _header.SlotCount)
            throw OutOfOrder(number);
        _nextSlot = Math.Max(_nextSlot, number + 1);
        _checksums.ObjectCount++;
        return true;
    }

    private FrameFileException OutOfOrder(long number) => new(
        _line,
        _slots.IsRetry ? $"this is a retry of slot {number}, which has not come yet"
        : number < _nextSlot ? $"slot {number} comes after slot {_nextSlot - 1}: numbers must rise, and a retry has \"retryOf\""
        : $"slot {number} is past the frame's slotCount of {_header.SlotCount}");

    private bool ParseInFull()
    {
        ReadOnlyMemory<byte> text = _objects.TakeObject(out bool truncated);
        var parser = new ObjectParser(text, _ignoredKeys);
        try
        {
            parser.FindKeys();
            if (parser.IsHeader)
            {
                _nextHeader = parser.ParseHeader(countsUsers: ReadsUserCount);
                if (parser.InnerSlots is { } slots)
                    _objects.Enter(text.Span, slots.Json.Span);
                return false;
            }

            if (FrameIndex < 0)
                throw new FormatException($"the file must start with a header, which has \"format\":\"{FrameHeader.Format}\"");
            parser.ParseSlot(_header, _slots);
            return true;
        }
        catch (Exception refusal) when (refusal is JsonException or FormatException or ArgumentException)
        {
            FrameFileException fault =
                truncated ? new(_line, "the file ends inside this object: it is truncated") : new(_line, refusal);
            _badHeader = parser.IsHeader ? fault : throw fault;
            return false;
        }
    }
}
