using System.IO.Compression;
using System.Text;
using Ncsa.Decode.Files;
using Ncsa.Decode.Text;
using static Ncsa.Decode.Tests.Files.FrameText;

namespace Ncsa.Decode.Tests.Files;

public class GzipTests
{
    private static readonly byte[] Member = Gzip(Encoding.UTF8.GetBytes(Clean));

    // What bgzip ends its files with: its last nine bytes are zeros, which are no padding.
    private static readonly byte[] EmptyMember =
        Convert.FromHexString("1f8b08040000000000ff0600424302001b0003000000000000000000");

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(100_000)]
    public void Members_can_be_joined_and_padded_with_zeros(int count)
    {
        byte[] zeros = new byte[count];
        byte[] file = [.. EmptyMember, .. zeros, .. Member, .. zeros, .. Member, .. EmptyMember, .. zeros];
        Assert.All([1, 2, 7, 1 << 20], bytesPerRead => Assert.Equal(Clean + Clean, Rewrite(new SlowPipe(file, bytesPerRead))));
    }

    [Theory]
    [InlineData("04", "0600000000001f8b")]
    [InlineData("1e", "0600000000001f8b" + "1f8b00" + "00" + "1f8b")]
    public void A_header_may_hold_what_looks_like_the_end_of_a_member(string flags, string fields)
    {
        byte[] member = [.. Convert.FromHexString($"1f8b08{flags}000000000003{fields}"), .. Member[10..]];
        Assert.All(
            [1, 1 << 20], size => Assert.Equal(Clean + Clean, Rewrite(new SlowPipe([.. member, .. member], size))));
    }

    [Fact]
    public void A_member_is_not_vouched_for_by_an_equal_one_after_it()
    {
        byte[] file = [.. Member, .. Member];
        file[Member.Length - 6] ^= 1;
        Assert.True(Refusal(new MemoryStream(file)).IsDamaged);
    }

    [Fact]
    [Trait("Size", "Large")]
    public void Random_members_are_read_whole_however_they_arrive()
    {
        var random = new Random(18);
        for (int trial = 0; trial < 200; trial++)
        {
            var (text, file) = (new MemoryStream(), new MemoryStream());
            for (int members = random.Next(1, 5); members > 0; members--)
            {
                byte[] piece = random.GetItems<byte>([0, 0x1F, 0x8B, 8], random.Next(1, 1 << random.Next(1, 17)));
                text.Write(piece);
                using (var gzip = new GZipStream(file, (CompressionLevel)random.Next(4), leaveOpen: true))
                    gzip.Write(piece);
                file.Write(new byte[random.Next(3)]);
            }

            var read = new MemoryStream();
            using var source = new StrictGzipStream(new(new SlowPipe(file.ToArray(), 1 << random.Next(16))), onChecked: null);
            source.CopyTo(read, random.Next(1, 5000));
            Assert.True(text.ToArray().AsSpan().SequenceEqual(read.ToArray()));
        }
    }

    [Fact]
    public void Data_that_compresses_to_runs_of_zeros_is_not_taken_for_padding()
    {
        string file = Clean.Replace("\"packetBytes\":2", "\"packetBytes\":1000002", StringComparison.Ordinal)
            .Replace("\"payload\":\"", "\"payload\":\"" + new string('0', 2_000_000), StringComparison.Ordinal);
        Assert.Equal(file, Rewrite(new SlowPipe(Gzip(Encoding.UTF8.GetBytes(file)), bytesPerRead: 100)));
    }

    [Fact]
    public void A_file_cut_anywhere_is_truncated_and_not_damaged()
    {
        byte[] file = [.. Member, .. Member];
        foreach (int length in Enumerable.Range(2, file.Length - 2).Where(length => length != Member.Length))
        {
            FrameFileException error = Refusal(new MemoryStream(file[..length]));
            Assert.Contains("gzip data is truncated", error.Message);
            Assert.False(error.IsDamaged);
        }
    }

    [Theory]
    [InlineData("78")]
    [InlineData("000078")]
    [InlineData("1f78")]
    public void Other_bytes_after_a_member_are_damage(string trailing)
    {
        FrameFileException error = Refusal(new MemoryStream([.. Member, .. Convert.FromHexString(trailing)]));
        Assert.Equal((true, 5), (error.IsDamaged, error.Line));
    }

    [Theory]
    [InlineData(5)]
    [InlineData(4096)]
    [Trait("Size", "Large")]
    public void No_flipped_bit_passes_for_a_fault_in_the_text_or_costs_the_member_before(int bytesPerRead)
    {
        byte[] second = Gzip(Encoding.UTF8.GetBytes(Clean + Clean + Clean));
        int refused = 0;
        for (int bit = 0; bit < 8 * second.Length; bit++)
        {
            byte[] file = [.. Member, .. second];
            file[Member.Length + (bit / 8)] ^= (byte)(1 << (bit % 8));
            using var reader = new FrameReader(new SlowPipe(file, bytesPerRead));
            (int frames, int trusted) = (0, 0);
            try
            {
                for (; reader.ReadFrame(); frames++)
                    trusted = reader.EarlierSlotsAreChecked ? frames : trusted;
                Assert.Equal(Clean + Clean + Clean + Clean, Rewrite(new MemoryStream(file)));
            }
            catch (FrameFileException error)
            {
                refused++;
                Assert.Contains("the gzip data is", error.Message);
                if (error.IsDamaged && frames > 0)
                    Assert.Equal((5, 1), (error.Line, reader.EarlierSlotsAreChecked ? frames : trusted));
            }
        }

        Assert.InRange(refused, 8 * (second.Length - 10), 8 * second.Length);
    }

    [Fact]
    public void A_fault_in_sound_data_is_named_as_itself()
    {
        byte[] faulty = Gzip(Encoding.UTF8.GetBytes($"{Clean}{Header}\njunk\n{new string(' ', 1 << 20)}"));
        using var reader = new FrameReader(new MemoryStream([.. faulty, 1, 2, 3]));
        Assert.True(reader.ReadFrame());
        FrameFileException error = Assert.Throws<FrameFileException>(() => reader.ReadFrame());
        Assert.Equal((6, false, true), (error.Line, error.IsDamaged, reader.EarlierSlotsAreChecked));
    }
}
