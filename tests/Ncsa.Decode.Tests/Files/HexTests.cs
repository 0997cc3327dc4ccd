using System.Text;
using Ncsa.Decode.Files;

namespace Ncsa.Decode.Tests.Files;

public class HexTests
{
    [Fact]
    public void Every_length_agrees_with_the_framework()
    {
        var random = new Random(1);
        for (int length = 0; length <= 300; length++)
        {
            (byte[] bytes, byte[] digits, byte[] decoded) = (new byte[length], new byte[2 * length], new byte[length]);
            random.NextBytes(bytes);
            Hex.Encode(bytes, digits);
            Assert.Equal(Convert.ToHexStringLower(bytes), Encoding.ASCII.GetString(digits));
            Assert.True(Hex.TryDecode(digits, decoded));
            Assert.Equal(bytes, decoded);
        }
    }

    [Fact]
    public void Every_character_is_judged_and_read_at_every_position()
    {
        byte[] bytes = new byte[19];
        for (int position = 0; position < 2 * bytes.Length; position++)
        {
            for (int character = 0; character < 256; character++)
            {
                byte[] digits = Encoding.ASCII.GetBytes(new string('7', 2 * bytes.Length));
                digits[position] = (byte)character;
                bool isDigit = char.IsAsciiHexDigit((char)character);
                Assert.Equal(isDigit, Hex.TryDecode(digits, bytes));
                Assert.True(!isDigit || bytes.SequenceEqual(Convert.FromHexString(digits)));
            }
        }
    }
}
