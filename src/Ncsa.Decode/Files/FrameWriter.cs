using System.Runtime.CompilerServices;
using Ncsa.Kernels;

namespace Ncsa.Decode.Files;

/// <summary>Writes frames as a frame file: a header line, then a line for each slot or retry.</summary>
/// <remarks>
/// A line that the reader would refuse throws <see cref="ArgumentException"/>, and nothing of it is written. Since the writer
/// remembers no slot, it is for the caller to keep to <c>userCount</c>, and to the degree of a slot that it retries.
/// </remarks>
/// <param name="stream">Where the lines go. The writer buffers them until it is flushed or disposed.</param>
/// <param name="leaveOpen">Whether the stream stays open when the writer is disposed.</param>
public sealed class FrameWriter(Stream stream, bool leaveOpen = false) : IDisposable
{
    private readonly TextBuffer _text = new(stream, leaveOpen);
    private readonly TrialFrame _trial = new();
    private readonly SlotBuffer _slot = new();
    private FrameHeader _header;
    private long _nextSlot;
    private long _afterLastWritten;

    /// <summary>Appends a frame.</summary>
    /// <param name="frame">The frame.</param>
    /// <param name="userCount">How many users sent, if more than the frame holds. Default: <see cref="Frame.UserCount"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(Frame frame, int? userCount = null)
    {
        ObjectDisposedException.ThrowIf(_text.IsDisposed, this);
        ArgumentNullException.ThrowIfNull(frame);
        ArgumentOutOfRangeException.ThrowIfLessThan(userCount ??= frame.UserCount, frame.UserCount, nameof(userCount));

        SlotEnumerator slots = frame.GetEnumerator();
        WriteHeader(frame.Field, frame.PacketBytes, userCount);
        while (slots.MoveNext())
        {
            _slot.StartSlot();
            _slot.Copy(frame, slots.Current);
            WriteLine(retryOf: null, _slot.Ids.From(0), _slot.EquationCount, _slot.Coefficients.From(0), _slot.Payloads.From(0));
        }
    }

    /// <summary>Starts a frame whose slots <see cref="WriteSlots"/> will append, so that it need not fit in memory.</summary>
    /// <param name="field">The field of the coefficients and payload symbols.</param>
    /// <param name="packetBytes">The length of every packet.</param>
    /// <param name="userCount">How many users sent, if that is known.</param>
    public void WriteHeader(GaloisField field, int packetBytes, int? userCount = null) =>
        WriteHeader(new FrameHeader(field, packetBytes) { UserCount = userCount });

    /// <summary>Starts a frame of any kind.</summary>
    public void WriteHeader(FrameHeader header)
    {
        ObjectDisposedException.ThrowIf(_text.IsDisposed, this);
        var (field, packetBytes, userCount) = (header.Field, header.PacketBytes, header.UserCount ?? 0);
        ArgumentNullException.ThrowIfNull(field);
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)packetBytes, (uint)Limits.MaxPacketBytes, nameof(packetBytes));
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)userCount, (uint)Limits.MaxUsers, nameof(userCount));
        if (header.FindFault() is { } fault)
            throw new ArgumentException($"The header is refused: {fault}.");

        _trial.Reset(header);
        (_header, _nextSlot, _afterLastWritten) = (header, 0, 0);
        _text.Write("{\"format\":\"ncsa-frame\",\"version\":"u8, header.Version);
        _text.Write(",\"field\":"u8, field.Order);
        _text.Write(",\"polynomial\":"u8, field.Polynomial == 0 ? null : field.Polynomial);
        _text.Write(",\"packetBytes\":"u8, packetBytes);
        _text.Write(",\"userCount\":"u8, header.UserCount);
        _text.Write(",\"anonymous\":true,\"slotCount\":"u8, header.SlotCount);
        _text.Write(",\"anonymous\":true,\"span\":"u8, header.Span);
        _text.EndLine();
    }

    /// <summary>Appends slots to the frame that was started last.</summary>
    /// <exception cref="ArgumentException">
    /// The batch's lists do not fit its offsets, and nothing was written. Or a slot is bad, and those before it were written.
    /// </exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteSlots(in SlotBatch slots)
    {
        RequireHeader(version: 1);
        if (!HasShape(slots, _header.PacketBytes))
            throw new ArgumentException("The users, coefficients or payloads are not as many as the offsets say.", nameof(slots));

        for (int slot = 0, user = 0, row = 0, at = 0; slot < slots.SlotCount; slot++)
        {
            int degree = slots.UserOffsets[slot + 1] - slots.UserOffsets[slot];
            int equations = slots.EquationOffsets[slot + 1] - slots.EquationOffsets[slot];
            _slot.StartSlot();
            slots.CopyIds(user, _slot.Ids.Extend(degree));
            user += degree;
            foreach (ref uint coefficient in _slot.Coefficients.Extend(degree * equations))
                coefficient = slots.Coefficients.IsEmpty ? slots.WideCoefficients[at++] : slots.Coefficients[at++];
            for (int equation = 0; equation < equations && _header.PacketBytes > 0; equation++)
                slots.Payloads.GetRowSpan(row++).CopyTo(_slot.Payloads.Extend(_header.PacketBytes));
            WriteSlot(_slot.Ids.From(0), _slot.Coefficients.From(0), _slot.Payloads.From(0));
        }
    }

    /// <summary>Appends one slot, in the form that a decoder's <c>AddSlot</c> takes.</summary>
    /// <param name="ids">Who sent. Empty in an anonymous frame.</param>
    /// <param name="coefficients">The equations one after another. Empty in an anonymous frame.</param>
    /// <param name="payloads">Their payloads one after another.</param>
    public void WriteSlot(ReadOnlySpan<ulong> ids, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads)
    {
        RequireHeader(version: 1);
        if (_nextSlot >= (_header.SlotCount ?? FrameHeader.MaxSlotNumber + 1))
            Refuse(_nextSlot, "it is past the frame's last slot");
        WriteLine(retryOf: null, ids, Validate(_nextSlot, ids, coefficients, payloads), coefficients, payloads);
    }

    /// <summary>Leaves out so many empty slots: the next one is written with its number. It needs version 2.</summary>
    public void SkipSlots(long count)
    {
        RequireHeader(version: 2);
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, FrameHeader.MaxSlotNumber - _nextSlot);
        _nextSlot += count;
    }

    /// <summary>Appends more equations for an earlier slot. It needs version 2.</summary>
    /// <param name="slot">The slot's number in its frame.</param>
    /// <param name="degree">How many users it has. 0 in an anonymous frame.</param>
    /// <param name="coefficients">The equations one after another, each with a coefficient for every user of that slot.</param>
    /// <param name="payloads">Their payloads one after another.</param>
    public void WriteRetry(long slot, int degree, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads)
    {
        RequireHeader(version: 2);
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)degree, (uint)Limits.MaxSlotUsers, nameof(degree));
        if (slot < 0 || slot >= _afterLastWritten)
            Refuse(slot, "it has not come yet");
        ReadOnlySpan<ulong> ids = TrialFrame.AnyIds(degree);
        WriteLine(slot, ids, Validate(slot, ids, coefficients, payloads), coefficients, payloads);
    }

    /// <summary>Hands everything written so far to the stream, and flushes the stream.</summary>
    public void Flush()
    {
        ObjectDisposedException.ThrowIf(_text.IsDisposed, this);
        _text.Flush();
    }

    /// <summary>Flushes, and closes the stream unless it was to be left open.</summary>
    public void Dispose()
    {
        _trial.Dispose();
        _text.Dispose();
    }

    private static void Refuse(long slot, string reason) => throw new InvalidSlotException(slot, reason);

    private static bool HasShape(in SlotBatch slots, int packetBytes)
    {
        bool sound = slots.UserOffsets.Length == slots.EquationOffsets.Length
            && !slots.Users.ContainsAnyInRange(int.MinValue, -1);
        (long users, long rows, long coefficients) = (0, 0, 0);
        for (int slot = 0; sound && slot < slots.SlotCount; slot++)
        {
            long degree = (long)slots.UserOffsets[slot + 1] - slots.UserOffsets[slot];
            long equations = (long)slots.EquationOffsets[slot + 1] - slots.EquationOffsets[slot];
            sound = degree >= 0 && equations >= 0;
            (users, rows, coefficients) = (users + degree, rows + equations, coefficients + (degree * equations));
        }

        return sound && IsOneOf(users, slots.Users.Length, slots.Ids.Length)
            && IsOneOf(coefficients, slots.Coefficients.Length, slots.WideCoefficients.Length)
            && (rows * packetBytes == 0 || (slots.Payloads.Height == rows && slots.Payloads.Width == packetBytes));

        static bool IsOneOf(long count, int first, int second) =>
            (first == count && second == 0) || (first == 0 && second == count);
    }

    private void RequireHeader(int version)
    {
        ObjectDisposedException.ThrowIf(_text.IsDisposed, this);
        if (_header.Field is null)
            throw new InvalidOperationException("Write a header before the slots.");
        if (_header.Version < version)
            throw new InvalidOperationException($"Numbered slots and retries need a header of version {version}.");
    }

    /// <summary>Returns the number of equations.</summary>
    private int Validate(long slot, ReadOnlySpan<ulong> ids, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads)
    {
        if (_header.IsAnonymous && !ids.IsEmpty)
            Refuse(slot, "an anonymous frame has no users");
        if (_trial.FindFault(ids, coefficients, payloads) is { } fault)
            Refuse(slot, fault);
        return _header.PacketBytes > 0 ? payloads.Length / _header.PacketBytes : coefficients.Length / Math.Max(ids.Length, 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteLine(
        long? retryOf, ReadOnlySpan<ulong> ids, int equations, ReadOnlySpan<uint> coefficients, ReadOnlySpan<byte> payloads)
    {
        // Beside its payloads and coefficients, no line has as much as 1 MiB.
        long length = (1 << 20) + (2L * payloads.Length);
        foreach (uint coefficient in coefficients)
            length += coefficient < 10 ? 2 : coefficient < 1000 ? 4 : 11;
        if (length > FrameReader.MaxObjectBytes)
            Refuse(retryOf ?? _nextSlot, $"its line could pass the limit of {FrameReader.MaxObjectBytes >> 20} MiB");

        _text.Write("{"u8);
        if (retryOf is not null || _nextSlot != _afterLastWritten)
        {
            _text.Write(retryOf is null ? "\"slot\":"u8 : "\"retryOf\":"u8, retryOf ?? _nextSlot);
            _text.Write(","u8);
        }

        bool isTold = !_header.IsAnonymous;
        if (retryOf is null && isTold)
            _text.WriteList("\"users\":["u8, ids, "],"u8);
        _text.Write(isTold ? "\"equations\":["u8 : "\"payloads\":["u8);
        for (int equation = 0; equation < equations; equation++)
        {
            if (equation > 0)
                _text.Write(","u8);
            ReadOnlySpan<uint> row = coefficients.Slice(equation * ids.Length, ids.Length);
            if (isTold)
                _text.WriteList("{\"coefficients\":["u8, row, "],\"payload\":"u8);
            _text.WriteHex(payloads.Slice(equation * _header.PacketBytes, _header.PacketBytes));
            if (isTold)
                _text.Write("}"u8);
        }

        _text.Write("]"u8);
        _text.EndLine();
        if (retryOf is null)
            _afterLastWritten = ++_nextSlot;
    }
}
