using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using static Ncsa.Decode.Tests.Files.FrameText;

namespace Ncsa.Decode.Tests.Files;

public class AcceptedSpellingTests
{
    private static readonly string Conformance = Path.Join(AppContext.BaseDirectory, "Data", "conformance");

    public static TheoryData<string> ConformanceFiles =>
        [.. Directory.GetFiles(Conformance, "*.jsonl").Select(file => Path.GetFileName(file))];

    [Theory]
    [MemberData(nameof(ConformanceFiles))]
    public void Slots_of_another_implementation_are_written_back_unchanged(string name)
    {
        string path = Path.Join(Conformance, name);
        Assert.Equal(File.ReadLines(path).Skip(1), Rewrite(File.OpenRead(path)).TrimEnd().Split('\n').Skip(1));
    }

    [Theory]
    [InlineData("\n", "\n")]
    [InlineData("\n", "\r\n")]
    [InlineData("\n", "\r")]
    [InlineData("\n", "")]
    [InlineData("\n", " \n\n\t\n")]
    [InlineData("\n", "\n\uFEFF")]
    [InlineData(",", ", ")]
    [InlineData(":", " :\t")]
    [InlineData("users", "Users")]
    [InlineData("packetBytes", "PACKETBYTES")]
    [InlineData("payload", "p\\u0061yload")]
    [InlineData("fc87", "FC87")]
    [InlineData("fc87", "\\u0066c87")]
    [InlineData("[1,0]", "[1.0,0.0]")]
    [InlineData("[1,0]", "[1.000000e+00,-0]")]
    [InlineData("[1,0]", "[true,false]")]
    [InlineData("[1,0]", "[1,0,]")]
    [InlineData("\"fc87\"", "[252,135]")]
    [InlineData("\"fc87\"", "[2.52e2,135.0]")]
    [InlineData("\"fc87\"", "[\"fc87\"]")]
    [InlineData("fc87", "0xFC87")]
    [InlineData("\n", ",\n")]
    [InlineData("\"ncsa-frame\",\"version\":1,\"field\":2", "[\"ncsa-frame\"],\"version\":[1],\"field\":[2]")]
    [InlineData("1000000", "\"0xF4240\"")]
    [InlineData(":3}", ":3,\"slots\":3}")]
    [InlineData(":3}", ":3,\"slots\":[{\"snr\":3}]}")]
    [InlineData("\"version\":1", "\"version\":1.0")]
    [InlineData("\"field\":2", "\"field\":\"2\",\"polynomial\":[]")]
    [InlineData(",\"userCount\":3", "")]
    [InlineData("\"userCount\":3", "\"userCount\":null")]
    [InlineData("1000000", "1e+06")]
    [InlineData("1000000", "1.0E+6")]
    [InlineData("1000000", "\"1000000\"")]
    [InlineData(Header, """{"userCount":3,"users":"many","packetBytes":2,"field":2,"version":1,"format":"ncsa-frame"}""")]
    [InlineData(Lone, """{"users":0,"equations":{"coefficients":1,"payload":"fb49"}}""")]
    [InlineData(Lone, """{"equations":[{"payload":"fb49","coefficients":[1]}],"users":[0]}""")]
    [InlineData(Lone,
        """{"format":"qpsk","users":[0],"equations":[{"coefficients":[1],"snr":{"users":["}\"{"]},"payload":"fb49"}]}""")]
    [InlineData(Lone, """{"\ud800":1,"users":[0],"equations":[{"coefficients":[1],"payload":"fb49"}]}""")]
    [InlineData(Empty, "{}")]
    [InlineData(Empty, """{"users":[]}""")]
    [InlineData(Empty, """{"users":null,"equations":null}""")]
    public void A_spelling_gives_the_clean_frame(string clean, string spelling)
    {
        Assert.Contains(clean, Clean, StringComparison.Ordinal);
        byte[] file = Encoding.UTF8.GetBytes(Clean.Replace(clean, spelling, StringComparison.Ordinal));
        Assert.Equal(Clean, Rewrite(new MemoryStream(file)));
        Assert.Equal(Clean, Rewrite(new SlowPipe(file, bytesPerRead: 1)));
    }

    [Theory]
    [InlineData("[H,S,H,S]")]
    [InlineData("[\n[H, S],\n[H, S,]\n]\n")]
    [InlineData("H\n[S]\n[H,[S]]")]
    [InlineData("""{K,"slots":[S]}{"slots":[S],K}""")]
    [InlineData("""[{"sLots":[S],K},{K,"slots":[S]}]""")]
    [InlineData("""{K,"slots":[S,{K,"slots":[S]}]}""")]
    public void Lists_may_hold_the_objects_and_a_header_may_hold_its_slots(string layout)
    {
        string file = string.Concat(layout.Select(mark => mark switch
        {
            'H' => Header,
            'K' => Header[1..^1],
            'S' => $"{Pair},{Lone},{Empty}",
            _ => $"{mark}",
        }));
        Assert.Equal(Clean + Clean, Rewrite(Open(file)));
        Assert.Equal(Clean + Clean, Rewrite(new SlowPipe(Encoding.UTF8.GetBytes(file), bytesPerRead: 1)));
    }

    [Theory]
    [InlineData(1, "10", "0a")]
    [InlineData(1, "[10]", "0a")]
    [InlineData(1, "[\"10\"]", "10")]
    [InlineData(0, "[]", "")]
    [InlineData(0, "null", "")]
    public void The_shortest_payloads_are_lists_too(int packetBytes, string payload, string digits) => Assert.EndsWith(
        $$"""{"users":[1],"equations":[{"coefficients":[1],"payload":"{{digits}}"}]}""" + "\n",
        Rewrite(Open($$$"""
            {"format":"ncsa-frame","version":1,"field":2,"packetBytes":{{{packetBytes}}},
             "slots":{"users":1,"equations":{"coefficients":true,"payload":{{{payload}}} } } }
            """)));

    [Fact]
    public void Pretty_printed_objects_give_the_clean_frame()
    {
        var indented = new JsonSerializerOptions { WriteIndented = true };
        IEnumerable<string> objects = Clean.TrimEnd().Split('\n').Select(line => JsonNode.Parse(line)!.ToJsonString(indented));
        Assert.Equal(Clean, Rewrite(Open(string.Join('\n', objects))));
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16LE")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32LE")]
    [InlineData("utf-32BE")]
    public void Every_encoding_is_detected_with_or_without_a_mark_or_gzip(string name)
    {
        foreach (string text in new[] { Clean, '\uFEFF' + Clean })
        {
            byte[] file = Encoding.GetEncoding(name).GetBytes(text);
            foreach (int bytesPerRead in new[] { 1, 7, 4096 })
            {
                Assert.Equal(Clean, Rewrite(new SlowPipe(file, bytesPerRead)));
                Assert.Equal(Clean, Rewrite(new SlowPipe(Gzip(file), bytesPerRead)));
            }
        }
    }

    [Theory]
    [InlineData("9007199254740993", "9007199254740993")]
    [InlineData("9007199254740993.0", "9007199254740993")]
    [InlineData("\"9007199254740993\"", "9007199254740993")]
    [InlineData("18446744073709551615", "18446744073709551615")]
    [InlineData("\"18446744073709551615\"", "18446744073709551615")]
    [InlineData("9.99999999999999e+14", "999999999999999")]
    [InlineData("1200e-2", "12")]
    public void Ids_stay_exact(string written, string id) =>
        Assert.Equal(
            Clean.Replace("1000000", id, StringComparison.Ordinal),
            Rewrite(Open(Clean.Replace("1000000", written, StringComparison.Ordinal))));

    [Fact]
    public void A_slot_may_be_longer_than_every_buffer()
    {
        string file = Clean.Replace("\"packetBytes\":2", "\"packetBytes\":200002", StringComparison.Ordinal)
            .Replace("\"payload\":\"", "\"payload\":\"" + new string('e', 400_000), StringComparison.Ordinal);
        Assert.Equal(file, Rewrite(new SlowPipe(Encoding.UTF8.GetBytes(file), bytesPerRead: 4096)));
    }
}
