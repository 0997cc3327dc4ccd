using Ncsa.Decode.Text;

namespace Ncsa.Decode.Tests.Files;

/// <summary>Plays a pipe: it gives a few bytes a read, and fails the test where a real pipe would block.</summary>
internal sealed class SlowPipe(byte[] bytes, int bytesPerRead) : SequentialStream(FileAccess.Read)
{
    private int _position;

    /// <summary>How much the other end has written. Null: everything, and it has closed the pipe.</summary>
    public int? Written { get; set; }

    public override int Read(Span<byte> buffer)
    {
        Assert.False(_position == Written, "The reader waited for input that it did not need.");
        int count = Math.Min(Math.Min(buffer.Length, bytesPerRead), (Written ?? bytes.Length) - _position);
        bytes.AsSpan(_position, count).CopyTo(buffer);
        _position += count;
        return count;
    }
}
