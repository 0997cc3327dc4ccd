using System.Text.Json;

namespace Ncsa.Decode.Tests;

public sealed class TagTests
{
    [Fact]
    public void Packets_and_positions_are_those_of_a_separate_implementation()
    {
        var vectors = JsonElement.Parse(File.ReadAllText(Path.Join(AppContext.BaseDirectory, "Data", "anonymous", "tags.json")));
        Assert.NotEqual(0, vectors.GetArrayLength());
        foreach (JsonElement vector in vectors.EnumerateArray())
        {
            int Number(string key) => vector.GetProperty(key).GetInt32();
            byte[] body = Convert.FromHexString(vector.GetProperty("body").GetString()!);
            byte[] packet = new byte[Tag.Bytes + body.Length];
            int[] drawn = new int[Number("copies")], again = new int[Tag.MaxCopies];

            Tag.Seal(body, drawn.Length, Number("start") + (3L << 32), Number("positions"), packet, drawn);

            Assert.Equal(vector.GetProperty("packet").GetString(), Convert.ToHexStringLower(packet));
            Assert.Equal(vector.GetProperty("drawn").EnumerateArray().Select(position => position.GetInt32()), drawn);
            Assert.Equal(drawn, again[..Tag.GetPositions(packet, Number("positions"), again)]);
            Assert.Equal(body, Tag.GetBody(packet));
            Assert.True(PacketChecks.Tag(0, packet));
        }
    }

    [Fact]
    public void A_body_is_sealed_where_it_lies_and_can_take_every_position()
    {
        byte[] apart = new byte[11], inPlace = [.. new byte[Tag.Bytes], 1, 2, 3];
        int[] drawn = new int[Tag.MaxCopies];
        Tag.Seal([1, 2, 3], drawn.Length, 9, drawn.Length, apart, drawn);
        Tag.Seal(inPlace.AsSpan(Tag.Bytes), drawn.Length, 9, drawn.Length, inPlace, drawn);
        Assert.Equal(apart, inPlace);
        Assert.Equal(Enumerable.Range(0, drawn.Length), drawn.Order());
    }

    [Theory]
    [InlineData(0, 8, 1, 0, 10, "at least one byte")]
    [InlineData(2, 11, 1, 0, 10, "a packet of 10, not 11")]
    [InlineData(2, 10, 0, 0, 10, "from 1 to 255 copies, not 0")]
    [InlineData(2, 10, 256, 0, 1000, "from 1 to 255 copies, not 256")]
    [InlineData(2, 10, 3, 0, 2, "more copies (3) than positions (2)")]
    [InlineData(2, 10, 5, 0, 10, "room for their positions (4)")]
    [InlineData(2, 10, 1, -1, 10, "start")]
    public void A_bad_argument_is_named_and_nothing_is_written(
        int bodyBytes, int packetBytes, int copies, long start, int positions, string reason)
    {
        byte[] body = [.. Enumerable.Repeat((byte)1, bodyBytes)], packet = new byte[packetBytes];
        var error = Assert.ThrowsAny<ArgumentException>(() => Tag.Seal(body, copies, start, positions, packet, new int[4]));
        Assert.Contains(reason, error.Message, StringComparison.Ordinal);
        Assert.Equal(new byte[packetBytes], packet);
    }

    [Fact]
    public void Each_ready_check_fails_any_flipped_bit_and_any_packet_that_is_too_short()
    {
        byte[] tagged = new byte[17], withCrc = [.. "123456789"u8, 0x26, 0x39, 0xF4, 0xCB];
        Tag.Seal("123456789"u8, 2, 0, 10, tagged, new int[2]);
        foreach ((PacketCheck check, byte[] packet, int least) in
            new[] { (PacketChecks.Tag, tagged, 9), (PacketChecks.Crc32, withCrc, 5) })
        {
            Assert.True(check(0, packet));
            for (int bit = 0; bit < 8 * packet.Length; bit++)
            {
                byte[] flipped = [.. packet];
                flipped[bit / 8] ^= (byte)(1 << (bit % 8));
                Assert.False(check(0, flipped));
            }

            for (int length = 0; length < least; length++)
                Assert.False(check(0, new byte[length]));
        }
    }
}
