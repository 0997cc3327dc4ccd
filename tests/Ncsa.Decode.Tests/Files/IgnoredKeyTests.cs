using Ncsa.Decode.Files;
using static Ncsa.Decode.Tests.Files.FrameText;

namespace Ncsa.Decode.Tests.Files;

public class IgnoredKeyTests
{
    [Theory]
    [InlineData("\"field\"", "\"prim_poly\":283",
        "line 1: the key \"prim_poly\" in a header is ignored. Did you mean \"polynomial\"?")]
    [InlineData("\"field\"", "\"modulus\":283", "line 1: the key \"modulus\" in a header is ignored.")]
    [InlineData("\"field\"", "\"meta\":{\"poly\":283}", "line 1: the key \"meta\" in a header is ignored.")]
    [InlineData("\"field\"", "\"slots\":[{\"ids\":[1]}]", "line 1: the key \"slots\" in a header is ignored.")]
    [InlineData("\"users\"", "\"field\":256", "line 2: the key \"field\" in a slot is ignored.")]
    [InlineData("\"users\"", "\"\u009b\":1", "line 2: the key \"\\xc2\\x9b\" in a slot is ignored.")]
    [InlineData("\"payload\"", "\"crcOk\":false", "line 2: the key \"crcOk\" in an equation is ignored.")]
    public void A_key_that_may_matter_is_named_once(string before, string key, string notice) =>
        Assert.Equal([notice], Notices((Clean + Clean).Replace(before, $"{key},{before}", StringComparison.Ordinal)));

    [Fact]
    public void Slots_under_another_name_are_pointed_out() => Assert.Contains(
        "So are the equations in it", Assert.Single(Notices($"{Header[..^1]},\"data\":[{Lone}]}}")));

    [Fact]
    public void Keys_that_only_describe_are_passed_over() => Assert.Empty(Notices(
        $$"""{{Header[..^1]}},"_comment":"run 4","slots":3,"meta":{"seed":1},"poly":null}{"SNR_dB":3,"users":[]}"""));

    [Fact]
    public void A_flood_of_keys_gives_a_screenful_of_notices()
    {
        List<string> notices =
            Notices(Header + string.Concat(Enumerable.Range(0, 1000).Select(i => $"{{\"k{i}\":1,\"users\":1}}")));
        Assert.Equal(20, notices.Count);
        Assert.EndsWith("No more such keys are named.", notices[^1]);
    }

    private static List<string> Notices(string file)
    {
        List<string> notices = [];
        using var reader = new FrameReader(Open(file)) { OnNotice = notices.Add };
        while (reader.ReadFrame())
        {
        }

        return notices;
    }
}
