using System.Text;
using Ncsa.Decode.Files;
using Ncsa.Kernels;

namespace Ncsa.Decode.Tests.Files;

public class PacketWriterTests
{
    [Theory]
    [InlineData(3, 0, 2, 4)]
    [InlineData(ulong.MaxValue, 10, 9, 1UL << 63)]
    public void Recovered_packets_are_written_in_order_of_id(ulong a, ulong b, ulong lost, ulong c)
    {
        using var frame = new Frame(GaloisField.Binary, packetBytes: 1);
        frame.AddSlot([a, b], [1, 0, 0, 1], [0xAA, 0xBB]);
        frame.AddSlot([lost, c], [0, 1], [0xCC]);
        using var decoder = new FrameDecoder();

        var text = new MemoryStream();
        using (var writer = new PacketWriter(text))
            writer.Write(frameIndex: 5, frame, decoder.Decode(frame));

        IEnumerable<string> lines = new[] { (a, "aa"), (b, "bb"), (c, "cc") }.Order()
            .Select(user => $$"""{"frame":5,"user":{{user.Item1}},"payload":"{{user.Item2}}"}""" + "\n");
        Assert.Equal(string.Concat(lines), Encoding.UTF8.GetString(text.ToArray()));
    }

    [Fact]
    public void The_slots_of_a_window_count_past_32_bits()
    {
        var text = new MemoryStream();
        using var writer = new PacketWriter(text);
        writer.Write(frameIndex: 0, id: 7, slot: 5_000_000_000, [0xAB]);
        writer.WriteLost(frameIndex: 0, id: 8, slot: 5_000_000_001);
        long length = writer.BytesWritten;
        writer.Flush();

        Assert.Equal(length, text.Length);
        Assert.Equal(
            """
            {"frame":0,"user":7,"slot":5000000000,"payload":"ab"}
            {"frame":0,"user":8,"slot":5000000001}

            """,
            Encoding.UTF8.GetString(text.ToArray()));
    }
}
