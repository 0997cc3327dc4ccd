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
    private readonly IdOrder _order = new();

    /// <summary>Writes one packet.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(long frameIndex, ulong id, ReadOnlySpan<byte> packet)
    {
        ObjectDisposedException.ThrowIf(_text.IsDisposed, this);
        ArgumentOutOfRangeException.ThrowIfNegative(frameIndex);
        _text.Write("{\"frame\":"u8);
        _text.Write((ulong)frameIndex);
        _text.Write(",\"user\":"u8);
        _text.Write(id);
        _text.Write(",\"payload\":\""u8);
        _text.WriteHex(packet);
        _text.Write("\"}\n"u8);
    }

    /// <summary>Writes the packets that were recovered from <paramref name="frame"/>, in order of user id.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Write(long frameIndex, Frame frame, DecodeResult result)
    {
        ArgumentNullException.ThrowIfNull(frame);
        if (result.UserCount != frame.UserCount)
            throw new ArgumentException("The result is not of this frame.", nameof(result));

        _order.Sort(frame, result);
        ReadOnlySpan<ulong> ids = _order.Ids;
        ReadOnlySpan<int> users = _order.Users;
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
}
