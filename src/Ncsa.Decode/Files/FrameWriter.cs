using System.Runtime.CompilerServices;
using Ncsa.Kernels;

namespace Ncsa.Decode.Files;

/// <summary>Writes frames as a frame file: a header line, then a line for each slot.</summary>
/// <param name="stream">Where the lines go. The writer buffers them until it is flushed or disposed.</param>
/// <param name="leaveOpen">Whether the stream stays open when the writer is disposed.</param>
public sealed class FrameWriter(Stream stream, bool leaveOpen = false) : IDisposable
{
    private readonly TextBuffer _text = new(stream, leaveOpen);
    private PooledList<byte> _payload = new();
    private int? _packetBytes;

    /// <summary>Appends a frame.</summary>
    /// <param name="frame">The frame.</param>
    /// <param name="userCount">How many users sent, if more than the frame holds. Default: <see cref="Frame.UserCount"/>.</param>
    public void Write(Frame frame, int? userCount = null)
    {
        ObjectDisposedException.ThrowIf(_text.IsDisposed, this);
        ArgumentNullException.ThrowIfNull(frame);
        ArgumentOutOfRangeException.ThrowIfLessThan(userCount ??= frame.UserCount, frame.UserCount, nameof(userCount));
        _payload.Count = 0;
        Span<byte> payload = _payload.Extend(frame.EquationCount > 0 ? frame.PacketBytes : 0);

        SlotEnumerator slots = frame.GetEnumerator();
        WriteHeader(frame.Field, frame.PacketBytes, userCount);
        while (slots.MoveNext())
            WriteSlot(frame, slots.Current, payload);
    }

    /// <summary>Starts a frame whose slots <see cref="WriteSlots"/> will append, so that it need not fit in memory.</summary>
    /// <param name="field">The field of the coefficients and payload symbols.</param>
    /// <param name="packetBytes">The length of every packet.</param>
    /// <param name="userCount">How many users sent, if that is known.</param>
    public void WriteHeader(GaloisField field, int packetBytes, int? userCount = null)
    {
        ObjectDisposedException.ThrowIf(_text.IsDisposed, this);
        ArgumentNullException.ThrowIfNull(field);
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)packetBytes, (uint)Limits.MaxPacketBytes, nameof(packetBytes));
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)(userCount ?? 0), (uint)Limits.MaxUsers, nameof(userCount));
        _packetBytes = packetBytes;

        _text.Write("{\"format\":\"ncsa-frame\",\"version\":1,\"field\":"u8);
        _text.Write((ulong)field.Order);
        if (field.Polynomial != 0)
        {
            _text.Write(",\"polynomial\":"u8);
            _text.Write((ulong)field.Polynomial);
        }

        _text.Write(",\"packetBytes\":"u8);
        _text.Write((ulong)packetBytes);
        if (userCount is int count)
        {
            _text.Write(",\"userCount\":"u8);
            _text.Write((ulong)count);
        }

        _text.Write("}\n"u8);
    }

    /// <summary>Appends slots to the frame that was started last. What they hold is checked only when it is read.</summary>
    /// <exception cref="ArgumentException">The batch's lists do not fit its offsets. Nothing was written.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteSlots(in SlotBatch slots)
    {
        ObjectDisposedException.ThrowIf(_text.IsDisposed, this);
        int packetBytes = _packetBytes ?? throw new InvalidOperationException("Write a header before the slots.");
        if (!HasShape(slots, packetBytes))
            throw new ArgumentException("The users, coefficients or payloads are not as many as the offsets say.", nameof(slots));

        for (int slot = 0, user = 0, row = 0, at = 0; slot < slots.SlotCount; slot++)
        {
            int degree = slots.UserOffsets[slot + 1] - slots.UserOffsets[slot];
            int equations = slots.EquationOffsets[slot + 1] - slots.EquationOffsets[slot];
            StartUsers();
            for (int position = 0; position < degree; position++, user++)
                WriteItem(position, slots.Ids.IsEmpty ? (ulong)slots.Users[user] : slots.Ids[user]);

            StartEquations();
            for (int equation = 0; equation < equations; equation++, row++)
            {
                StartEquation(equation);
                for (int position = 0; position < degree; position++, at++)
                    WriteItem(position, slots.Coefficients.IsEmpty ? slots.WideCoefficients[at] : slots.Coefficients[at]);
                EndEquation(packetBytes == 0 ? [] : slots.Payloads.GetRowSpan(row));
            }

            EndSlot();
        }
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
        _payload.Dispose();
        _text.Dispose();
    }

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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteSlot(Frame frame, Slot slot, Span<byte> payload)
    {
        (int degree, int equations) = (slot.Degree, slot.EquationCount);
        StartUsers();
        for (int position = 0; position < degree; position++)
            WriteItem(position, frame.GetUserId(slot.GetUser(position)));

        StartEquations();
        for (int equation = 0; equation < equations; equation++)
        {
            StartEquation(equation);
            for (int position = 0; position < degree; position++)
                WriteItem(position, slot.GetCoefficient(equation, position));
            slot.CopyPayload(equation, payload);
            EndEquation(payload);
        }

        EndSlot();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void StartUsers() => _text.Write("{\"users\":["u8);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void StartEquations() => _text.Write("],\"equations\":["u8);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void StartEquation(int equation) => _text.Write(equation == 0 ? "{\"coefficients\":["u8 : ",{\"coefficients\":["u8);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EndEquation(ReadOnlySpan<byte> payload)
    {
        _text.Write("],\"payload\":\""u8);
        _text.WriteHex(payload);
        _text.Write("\"}"u8);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EndSlot() => _text.Write("]}\n"u8);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WriteItem(int position, ulong number)
    {
        if (position > 0)
            _text.Write(","u8);
        _text.Write(number);
    }
}
