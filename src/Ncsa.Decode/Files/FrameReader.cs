using System.Runtime.CompilerServices;
using System.Text.Json;

namespace Ncsa.Decode.Files;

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
    private readonly ObjectSplitter _objects;
    private readonly SlotBuffer _slot = new();
    private readonly FrameFiller _filler = new();
    private readonly SlotLines _slotLines = new();
    private int? _declaredUserCount;
    private FrameHeader? _nextHeader;
    private FrameFileException? _error;
    private bool _disposed;

    /// <summary>Creates a reader. Nothing is read yet.</summary>
    /// <param name="stream">The file. It need not be seekable or buffered.</param>
    /// <param name="leaveOpen">Whether the stream stays open when the reader is disposed.</param>
    public FrameReader(Stream stream, bool leaveOpen = false)
    {
        ArgumentNullException.ThrowIfNull(stream);
        _objects = new ObjectSplitter(stream);
        _ownedStream = leaveOpen ? null : stream;
    }

    /// <summary>
    /// The slots read since the last header. The reader owns and reuses its frames: get this again after each read.
    /// </summary>
    /// <remarks>
    /// A user's index need not be its id: see <see cref="Frame.GetUserId"/>. Users that no slot names may have no index, so take
    /// a loss rate from <see cref="UserCount"/>.
    /// </remarks>
    public Frame Frame => _filler.Frame;

    /// <summary>The position of <see cref="Frame"/> in the file, from 0. It is -1 before the first header.</summary>
    public long FrameIndex { get; private set; } = -1;

    /// <summary>How many users sent: the header's <c>userCount</c>, or else the number of different ids so far.</summary>
    public int UserCount => _declaredUserCount ?? Frame.UserCount;

    /// <summary>Reads the next whole frame into <see cref="Frame"/>. Returns false at the end of the file.</summary>
    /// <exception cref="FrameFileException">The frame is malformed or past a limit, or the file is empty.</exception>
    public bool ReadFrame()
    {
        if (!StartFrame(whole: true))
            return false;

        try
        {
            ReadRemainingSlots();
            return true;
        }
        finally
        {
            _filler.End();
        }
    }

    /// <summary>Moves to the next frame, and empties <see cref="Frame"/> for it. Returns false at the end of the file.</summary>
    /// <exception cref="FrameFileException">The file is malformed or empty.</exception>
    public bool ReadHeader() => StartFrame(whole: false);

    /// <summary>
    /// Reads one more slot of the current frame and adds it to <see cref="Frame"/>, without waiting for any input after it.
    /// Returns false at the next header or the end of the file.
    /// </summary>
    /// <exception cref="FrameFileException">The slot is malformed or past a limit.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool ReadSlot(out SlotReport slot)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        if (_error is not null)
            throw _error;

        try
        {
            bool found = _nextHeader is null && _objects.MoveToObject() && ReadObject();
            slot = found ? _slot.Report : default;
            return found;
        }
        catch (FrameFileException error)
        {
            _error = error;
            throw;
        }
    }

    /// <summary>The line, counted from 1, on which a slot of <see cref="Frame"/> starts.</summary>
    public long GetSlotLine(int slot)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(slot);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(slot, Frame.SlotCount);
        return _slotLines[slot];
    }

    /// <summary>Releases <see cref="Frame"/>, and the stream unless it was to be left open.</summary>
    public void Dispose()
    {
        _disposed = true;
        _filler.Dispose();
        _objects.Dispose();
        _ownedStream?.Dispose();
    }

    private bool StartFrame(bool whole)
    {
        ReadRemainingSlots();
        if (_nextHeader is not { } header)
        {
            if (FrameIndex < 0)
                _error ??= new FrameFileException(1, "the file is empty: expected a header");
            return _error is null ? false : throw _error;
        }

        _filler.Start(header, tryIndexes: whole);
        _slotLines.Clear();
        _declaredUserCount = header.UserCount;
        _nextHeader = null;
        FrameIndex++;
        return true;
    }

    private void ReadRemainingSlots()
    {
        while (ReadSlot(out _))
        {
        }
    }

    /// <summary>Reads a slot into the frame and returns true, or keeps a header or its fault for later.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool ReadObject()
    {
        long line = _objects.Line;
        int length = PlainSlotParser.TryParse(_objects.Buffered, Frame.PacketBytes, _slot);
        if (length > 0 && FrameIndex >= 0)
            _objects.Skip(length);
        else if (!ParseInFull(line))
            return false;

        try
        {
            _filler.Add(_slot.Report);
        }
        catch (InvalidSlotException refusal)
        {
            throw new FrameFileException(line, refusal.Reason);
        }

        _slotLines.Add(Frame.SlotCount - 1, line);
        if (Frame.UserCount > _declaredUserCount)
            throw new FrameFileException(line, $"the frame has more different ids than its userCount of {_declaredUserCount}");
        return true;
    }

    private bool ParseInFull(long line)
    {
        var parser = new ObjectParser(_objects.TakeObject(out bool truncated));
        try
        {
            parser.FindKeys();
            if (parser.IsHeader)
                _nextHeader = parser.ParseHeader();
            else if (FrameIndex >= 0)
                parser.ParseSlot(Frame.PacketBytes, _slot);
            else
                throw new FormatException($"the file must start with a header, which has \"format\":\"{FrameHeader.Format}\"");
        }
        catch (Exception refusal) when (refusal is JsonException or FormatException or ArgumentException)
        {
            _error = truncated ? new(line, "the file ends inside this object: it is truncated") : new(line, refusal);
            if (!parser.IsHeader)
                throw _error;
        }

        return !parser.IsHeader;
    }
}
