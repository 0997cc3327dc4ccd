using System.Runtime.CompilerServices;

namespace Ncsa.Decode.Files;

/// <summary>Writes frames as a frame file: a header line, then a line for each slot.</summary>
/// <param name="stream">Where the lines go. The writer buffers them until it is flushed or disposed.</param>
/// <param name="leaveOpen">Whether the stream stays open when the writer is disposed.</param>
public sealed class FrameWriter(Stream stream, bool leaveOpen = false) : IDisposable
{
    private readonly TextBuffer _text = new(stream, leaveOpen);
    private byte[] _payload = [];

    /// <summary>Appends a frame.</summary>
    /// <param name="frame">The frame.</param>
    /// <param name="userCount">How many users sent, if more than the frame holds. Default: <see cref="Frame.UserCount"/>.</param>
    public void Write(Frame frame, int? userCount = null)
    {
        ObjectDisposedException.ThrowIf(_text.IsDisposed, this);
        ArgumentNullException.ThrowIfNull(frame);
        ArgumentOutOfRangeException.ThrowIfLessThan(userCount ??= frame.UserCount, frame.UserCount, nameof(userCount));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(userCount.Value, Limits.MaxUsers, nameof(userCount));
        if (_payload.Length != frame.PacketBytes && frame.EquationCount > 0)
            _payload = new byte[frame.PacketBytes];

        SlotEnumerator slots = frame.GetEnumerator();
        WriteHeader(frame, userCount.Value);
        while (slots.MoveNext())
            WriteSlot(frame, slots.Current);
    }

    /// <summary>Hands everything written so far to the stream, and flushes the stream.</summary>
    public void Flush()
    {
        ObjectDisposedException.ThrowIf(_text.IsDisposed, this);
        _text.Flush();
    }

    /// <summary>Flushes, and closes the stream unless it was to be left open.</summary>
    public void Dispose() => _text.Dispose();

    private void WriteHeader(Frame frame, int userCount)
    {
        _text.Write("{\"format\":\"ncsa-frame\",\"version\":1,\"field\":"u8);
        _text.Write((ulong)frame.Field.Order);
        if (frame.Field.Polynomial != 0)
        {
            _text.Write(",\"polynomial\":"u8);
            _text.Write((ulong)frame.Field.Polynomial);
        }

        _text.Write(",\"packetBytes\":"u8);
        _text.Write((ulong)frame.PacketBytes);
        _text.Write(",\"userCount\":"u8);
        _text.Write((ulong)userCount);
        _text.Write("}\n"u8);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteSlot(Frame frame, Slot slot)
    {
        (int degree, int equations) = (slot.Degree, slot.EquationCount);
        _text.Write("{\"users\":["u8);
        for (int position = 0; position < degree; position++)
            WriteItem(position, frame.GetUserId(slot.GetUser(position)));

        _text.Write("],\"equations\":["u8);
        for (int equation = 0; equation < equations; equation++)
        {
            _text.Write(equation == 0 ? "{\"coefficients\":["u8 : ",{\"coefficients\":["u8);
            for (int position = 0; position < degree; position++)
                WriteItem(position, slot.GetCoefficient(equation, position));

            slot.CopyPayload(equation, _payload);
            _text.Write("],\"payload\":\""u8);
            _text.WriteHex(_payload);
            _text.Write("\"}"u8);
        }

        _text.Write("]}\n"u8);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WriteItem(int position, ulong number)
    {
        if (position > 0)
            _text.Write(","u8);
        _text.Write(number);
    }
}
