using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ncsa.Kernels;

namespace Ncsa.Decode.Files;

/// <summary>Writes packets as JSON Lines: <c>{"frame":0,"user":1,"payload":"2dc8d616"}</c>.</summary>
/// <param name="stream">Where the lines go. The writer buffers them until it is flushed or disposed.</param>
/// <param name="leaveOpen">Whether the stream stays open when the writer is disposed.</param>
public sealed class PacketWriter(Stream stream, bool leaveOpen = false) : IDisposable
{
    private const int PrefetchDistance = 16;

    private readonly TextBuffer _text = new(stream, leaveOpen);
    private readonly List<ulong> _ids = [];
    private readonly List<int> _users = [];

    /// <summary>The length of the lines written so far, with those that are still buffered.</summary>
    public long BytesWritten => _text.Position;

    /// <summary>Writes one packet.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(long frameIndex, ulong id, ReadOnlySpan<byte> packet)
    {
        StartLine(frameIndex, id);
        EndLine(packet);
    }

    /// <summary>Writes one packet of a windowed frame, with the <c>"slot"</c> that unlocked it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(long frameIndex, ulong id, long slot, ReadOnlySpan<byte> packet)
    {
        StartLine(frameIndex, id, slot);
        EndLine(packet);
    }

    /// <summary>Writes the line of a packet that was lost, which has a <c>"slot"</c> and no payload.</summary>
    public void WriteLost(long frameIndex, ulong id, long slot)
    {
        StartLine(frameIndex, id, slot);
        _text.EndLine();
    }

    /// <summary>Writes an anonymous packet: <c>{"frame":0,"body":"7e","copies":[3,8]}</c>.</summary>
    /// <param name="frameIndex">The frame's place in its file.</param>
    /// <param name="body">The packet without its tag.</param>
    /// <param name="copies">Its slots. Those before the receiver's first may be negative.</param>
    /// <param name="slot">Without frames, the <c>"slot"</c> that unlocked it.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteAnonymous(long frameIndex, ReadOnlySpan<byte> body, ReadOnlySpan<long> copies, long? slot = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(slot ?? 0, nameof(slot));
        StartLine(frameIndex);
        _text.Write(",\"body\":"u8);
        _text.WriteHex(body);
        _text.Write(",\"copies\":["u8);
        for (int i = 0; i < copies.Length; i++)
        {
            _text.Write(i == 0 ? ""u8 : ","u8);
            _text.Write(copies[i] < 0 ? "-"u8 : ""u8);
            _text.Write((ulong)Int128.Abs(copies[i]));
        }

        _text.Write("]"u8);
        if (slot is long number)
            _text.Write(",\"slot\":"u8, number);
        _text.EndLine();
    }

    /// <summary>Writes the packets that were recovered from <paramref name="frame"/>, in order of user id.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Write(long frameIndex, Frame frame, DecodeResult result)
    {
        ObjectDisposedException.ThrowIf(_text.IsDisposed, this);
        ArgumentNullException.ThrowIfNull(frame);
        if (result.UserCount != frame.UserCount)
            throw new ArgumentException("The result is not of this frame.", nameof(result));

        Span<ulong> ids = _ids.Resize(result.RecoveredCount);
        Span<int> users = _users.Resize(result.RecoveredCount);
        for (int user = 0, count = 0; user < frame.UserCount; user++)
        {
            if (result.IsRecovered(user))
                (ids[count], users[count++]) = (frame.GetUserId(user), user);
        }

        if (frame.HasIds)
            ids.Sort(users);
        for (int i = 0; i < users.Length; i++)
        {
            // Indexes given in order of appearance scatter the packets over memory.
            if (frame.HasIds && i + PrefetchDistance < users.Length)
                Prefetch.Line(Unsafe.AsPointer(ref MemoryMarshal.GetReference(result.GetPacket(users[i + PrefetchDistance]))));
            Write(frameIndex, ids[i], result.GetPacket(users[i]));
        }
    }

    /// <summary>Hands everything written so far to the stream, and flushes the stream.</summary>
    public void Flush()
    {
        ObjectDisposedException.ThrowIf(_text.IsDisposed, this);
        _text.Flush();
    }

    /// <summary>Flushes, and closes the stream unless it was to be left open.</summary>
    public void Dispose() => _text.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void StartLine(long frameIndex)
    {
        ObjectDisposedException.ThrowIf(_text.IsDisposed, this);
        ArgumentOutOfRangeException.ThrowIfNegative(frameIndex);
        _text.Write("{\"frame\":"u8, frameIndex);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void StartLine(long frameIndex, ulong id)
    {
        StartLine(frameIndex);
        _text.Write(",\"user\":"u8);
        _text.Write(id);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void StartLine(long frameIndex, ulong id, long slot)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(slot);
        StartLine(frameIndex, id);
        _text.Write(",\"slot\":"u8, slot);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EndLine(ReadOnlySpan<byte> packet)
    {
        _text.Write(",\"payload\":"u8);
        _text.WriteHex(packet);
        _text.EndLine();
    }
}
