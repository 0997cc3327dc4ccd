using System.IO.Compression;
using System.Text;

namespace Ncsa.Cli.Tests;

public sealed class DamagedInputTests : IDisposable
{
    private const string Header = """{"format":"ncsa-frame","version":1,"field":2,"packetBytes":1}""" + "\n";
    private const string Frame = Header + """{"users":[7],"equations":[{"coefficients":[1],"payload":"ab"}]}""" + "\n";

    // The spaces put the checksum several reads after the frames.
    private static readonly string Long = Frame + Frame + Frame + new string(' ', 1 << 19);

    private readonly Scratch _scratch = new();

    public static TheoryData<string> Modes => ["", "--stream", "--window 4"];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(Modes))]
    public void An_output_file_keeps_nothing_of_a_damaged_member(string mode)
    {
        Decode(Altered(Long, "ab", "ac"), $"{mode} --output {_scratch["out"]}").FailedWith("line 1", "damaged", "not kept");
        Assert.Empty(_scratch.Names);
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void An_output_file_keeps_all_of_the_members_before(string mode)
    {
        Decode([.. Stored(Frame + Frame), .. Altered(Long, "ab", "ac")], $"{mode} --output {_scratch["out"]}")
            .FailedWith("line 5", "damaged", "not kept");
        Assert.Equal(Decode(Stored(Frame + Frame), mode).Output, _scratch.Read("out"));
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void The_error_says_what_of_standard_output_is_not_to_be_trusted(string mode)
    {
        Decode(Altered(Long, "ab", "ac"), mode).FailedWith("damaged", "Do not trust any packet written.");
        Decode([.. Stored(Frame + Frame), .. Altered(Long, "ab", "ac")], mode).FailedWith("written after the first 2.");
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void Damage_that_makes_a_bad_slot_is_reported_as_damage(string mode) =>
        Decode(Altered(Long, "[1]", "[3]"), mode).FailedWith("line 1: the gzip data is damaged");

    [Theory]
    [InlineData(0)]
    [InlineData(10)]
    public void A_damaged_member_leaves_the_packets_of_a_window_open(int at)
    {
        byte[] second = Stored(Frame);
        second[at] ^= 0x06;
        Decode([.. Stored(Frame + """{"users":[1,2]}"""), .. second], $"--window 4 --lost {_scratch["lost"]}")
            .FailedWith("damaged");
        Assert.Empty(_scratch.Names);
    }

    [Fact]
    public void A_file_that_is_only_cut_short_keeps_its_packets_with_a_warning()
    {
        Decode(Stored(Long)[..1000], $"--output {_scratch["out"]}")
            .FailedWith("truncated", "No checksum has confirmed any packet");
        Assert.Equal(Decode(Stored(Frame + Frame), "").Output, _scratch.Read("out"));
    }

    private static ToolRun Decode(byte[] file, string options) => ToolRun.Of(ToolRun.Split($"decode - {options}"), file);

    /// <summary>A gzip member in which the text stands as it is.</summary>
    private static byte[] Stored(string text)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.NoCompression))
            gzip.Write(Encoding.UTF8.GetBytes(text));
        return packed.ToArray();
    }

    private static byte[] Altered(string text, string sound, string damaged)
    {
        byte[] member = Stored(text);
        Encoding.UTF8.GetBytes(damaged).CopyTo(member, member.AsSpan().IndexOf(Encoding.UTF8.GetBytes(sound)));
        return member;
    }
}
