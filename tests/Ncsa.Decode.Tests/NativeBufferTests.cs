namespace Ncsa.Decode.Tests;

public sealed unsafe class NativeBufferTests
{
    // From the heap onto huge pages, and on within them.
    [Fact]
    public void Growing_keeps_the_contents_the_alignment_and_the_slack()
    {
        byte[] expected = new byte[24 << 20];
        new Random(1).NextBytes(expected);
        long before = NativeHeap.BytesOfCurrentThread;
        using (var arena = new Arena())
        {
            var buffer = new NativeBuffer<byte>(arena);
            for (int kept = 0, count = 1; count <= expected.Length; (kept, count) = (count, count + (count / 2) + 1))
            {
                Span<byte> items = buffer.AsSpan(count);
                new Span<byte>(buffer.Pointer + buffer.Capacity, NativeBuffer<byte>.SlackBytes).Clear();
                Assert.Equal(0, (long)buffer.Pointer % 64);
                Assert.True(items[..kept].SequenceEqual(expected.AsSpan(0, kept)), $"Growing to {count} bytes");
                expected.AsSpan(0, count).CopyTo(items);
                Assert.Equal(NativeHeap.BytesOfCurrentThread - before, arena.Bytes);
            }
        }

        Assert.Equal(before, NativeHeap.BytesOfCurrentThread);
    }

    [Fact]
    public void A_buffer_that_cannot_grow_is_unchanged()
    {
        using var arena = new Arena();
        var buffer = new NativeBuffer<byte>(arena);
        buffer.Fill(5 << 20, 7);
        Assert.ThrowsAny<OutOfMemoryException>(() => buffer.Reserve(1L << 60));
        Assert.Equal(-1, buffer.AsSpan(5 << 20).IndexOfAnyExcept((byte)7));
    }
}
