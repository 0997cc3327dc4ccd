using System.Text;
using Ncsa.Decode.Files;
using static Ncsa.Decode.Tests.Files.FrameText;

namespace Ncsa.Decode.Tests.Files;

public class RefusalTests
{
    [Theory]
    [InlineData("fb49", "fb4", 3, "has length 3, but packetBytes 2 needs 4")]
    [InlineData("fb49", "fb4900", 3, "has length 6")]
    [InlineData("fb49", "0x49", 3, "not hexadecimal: character 2 is 'x'")]
    [InlineData("\"fb49\"", "1234", 3, "must be a hexadecimal string")]
    [InlineData("\"fb49\"", "[251,256]", 3, "numbers from 0 to 255, not '256'")]
    [InlineData("\"fb49\"", "[-5,73]", 3, "numbers from 0 to 255, not '-5'")]
    [InlineData("\"fb49\"", "[\"10\",\"49\"]", 3, "numbers from 0 to 255, not '10'")]
    [InlineData("\"fb49\"", "[251]", 3, "lists 1 byte, but packetBytes is 2")]
    [InlineData("\"fb49\"", "[251,73,0]", 3, "lists 3 bytes")]
    [InlineData("\"fb49\"", "null", 3, "has no \"payload\"")]
    [InlineData(",\"payload\":\"fb49\"", "", 3, "has no \"payload\"")]
    [InlineData("[1,1]", "[1]", 2, "equation 1 has 1 coefficient for 2 users")]
    [InlineData("[1,1]", "[1,1,0]", 2, "3 coefficients for 2 users")]
    [InlineData("[1,1]", "[1,2]", 2, "not in GF(2)")]
    [InlineData("[1,1]", "[1,4294967297]", 2, "above the limit")]
    [InlineData("[1,1]", "[[1,1]]", 2, "not a list")]
    [InlineData("[1,1]", "[1,null]", 2, "must be a whole number, not 'null'")]
    [InlineData("1000000", "true", 2, "must be a whole number, not 'true'")]
    [InlineData("\"field\":2", "\"field\":[2,4]", 1, "not a list")]
    [InlineData("1000000", "7", 2, "user 7 appears twice")]
    [InlineData("1000000", "-1", 2, "'-1' is negative")]
    [InlineData("1000000", "1.5", 2, "is not a whole number")]
    [InlineData("1000000", "1.00000000000000000001", 2, "is not a whole number")]
    [InlineData("1000000", "\"\"", 2, "is not a whole number")]
    [InlineData("1000000", "18446744073709551616", 2, "does not fit in 64 bits")]
    [InlineData("1000000", "1e99999999999999999999", 2, "does not fit in 64 bits")]
    [InlineData("1000000", "9.007199254740993e+15", 2, "may have been rounded")]
    [InlineData("1000000", "01", 2, "invalid JSON at byte 12")]
    [InlineData("\"userCount\":3", "\"userCount\":2", 3, "more different ids than its userCount of 2")]
    [InlineData("\"userCount\":3", "\"userCount\":1e12", 1, "userCount 1000000000000 is above the limit")]
    [InlineData("\"packetBytes\":2", "\"packetBytes\":4294967298", 1, "packetBytes 4294967298 is above the limit")]
    [InlineData("\"packetBytes\":2,", "", 1, "has no \"packetBytes\"")]
    [InlineData("\"version\":1", "\"version\":3", 1, "version 3 is newer")]
    [InlineData("\"version\":1,\"field\":2", "\"field\":\"ring\",\"version\":3", 1, "version 3 is newer")]
    [InlineData("\"field\":2", "\"field\":6", 1, "order 6 is not supported")]
    [InlineData("\"field\":2", "\"field\":256,\"polynomial\":257", 1, "reducible")]
    [InlineData("\"field\":2", "\"field\":4294967296", 1, "not a multiple of 4")]
    [InlineData("\"field\":2", "\"field\":251", 2, "is 252, which is not in GF(251)")]
    [InlineData("ncsa-frame", "geojson", 1, "needs \"format\":\"ncsa-frame\"")]
    [InlineData(Header, "", 2, "must start with a header")]
    [InlineData(Header, "[" + Header, 5, "ends inside a list")]
    [InlineData(Empty, Empty + "]", 4, "found ']'")]
    [InlineData(Empty, "[{},[],{}]", 4, "write a slot with nothing in it as {}")]
    [InlineData(Empty, "[{},,{}]", 4, "found ',{}]'")]
    [InlineData(":3}", ":3,\"slots\":[\n{},\n{\"users\":[1,1]}\n]}", 3, "user 1 appears twice")]
    [InlineData(":3}", ":3,\"slots\":[{\"users\":[]},\n7]}", 2, "found '7]'")]
    [InlineData(":3}\n{\"users\":[1000000", ":3,\"slots\":[\n{\"users\":7}\n]\n}\n{\"users\":[7", 5, "user 7 appears twice")]
    [InlineData(Clean, " \n", 1, "empty")]
    [InlineData(Empty, """{"users":[],"USERS":[]}""", 4, "\"users\" appears twice")]
    [InlineData(Empty, """{"users":[0],"coefficients":[1],"payload":"fb49"}""", 4, "belong in a list")]
    [InlineData(Lone, """{"users":[0],"eqs":[{"coefficients":[1],"payload":"fb49"}]}""", 3, "belong in a list")]
    [InlineData(Empty, """{"ids":[0]}""", 4, "neither a header")]
    [InlineData(Empty, """{"users":[0],"equations":[1]}""", 4, "must be an object")]
    [InlineData(Empty, "\r\n\r\nok", 6, "found 'ok'")]
    [InlineData(Empty, "{\n\"users\":[]\n}\n{\n\"users\":[,]}", 7, "invalid JSON on line 8")]
    [InlineData(Lone, """{"users":[0""", 3, "invalid JSON on line 4")]
    [InlineData(Empty + "\n", """{"users":[0""", 4, "truncated")]
    public void A_fault_is_named_with_its_line(string clean, string fault, long line, string cause)
    {
        FrameFileException error = Refusal(Open(Clean.Replace(clean, fault, StringComparison.Ordinal)));
        Assert.Equal(line, error.Line);
        Assert.StartsWith($"line {line}: ", error.Message);
        Assert.Contains(cause, error.Message);
    }

    [Theory]
    [InlineData("\u001b[2J")]
    [InlineData("{\"users\":[\"\u009b2J\"]}")]
    [InlineData("{\"users\":tr\u001b[2J}")]
    public void Messages_hold_nothing_that_a_terminal_obeys(string line) =>
        Assert.DoesNotContain(Refusal(Open(Clean + line)).Message, character => character is < ' ' or > '~');

    [Fact]
    public void A_file_cut_inside_any_object_is_truncated()
    {
        for (int length = 1; length < Clean.Length; length++)
        {
            if (Clean[length] != '\n' && Clean[length - 1] != '\n')
                Assert.Contains("truncated", Refusal(Open(Clean[..length])).Message);
        }
    }

    [Theory]
    [InlineData("""{"format":"ncsa-frame","version":3}""")]
    [InlineData("""{"format":"ncsa-fr""")]
    public void A_bad_header_does_not_cost_the_frame_before_it(string header)
    {
        using var reader = new FrameReader(Open(Clean + header));
        Assert.True(reader.ReadFrame());
        Assert.Equal(3, reader.Frame.SlotCount);
        Assert.Equal(5, Assert.Throws<FrameFileException>(() => reader.ReadFrame()).Line);
        Assert.Equal(5, Assert.Throws<FrameFileException>(() => reader.ReadFrame()).Line);
    }

    [Theory]
    [InlineData(0, """{"users":[5,5]}""", "user 5 appears twice")]
    [InlineData(700, """{"users":[5],"equations":[{"coefficients":[300],"payload":"0000"}]}""", "is 300, which is not in GF(2)")]
    [InlineData(5000, """{"users":[5,6,7,8]}""", "more different ids")]
    public void Of_several_faults_the_first_is_named(int before, string fault, string cause)
    {
        string[] later = ["""{"users":[9,9]}""", """{"users":[11,12,13,14]}""", """{"users":[-1]}""", "junk"];
        Assert.All(later, second =>
        {
            string file = string.Join('\n', [Header, .. Enumerable.Repeat(Lone, before), fault, Lone, second]);
            FrameFileException error = Refusal(Open(file));
            Assert.Equal(before + 2, error.Line);
            Assert.Contains(cause, error.Message);
        });
    }

    [Fact]
    public void Slot_by_slot_an_id_too_many_is_refused_even_if_it_is_small()
    {
        using var reader = new FrameReader(Open($"{Header}\n{{\"users\":[0,3,1]}}\n{{\"users\":[2]}}"));
        Assert.True(reader.ReadHeader() && reader.ReadSlot(out _));
        Assert.Equal(3, Assert.Throws<FrameFileException>(() => reader.ReadSlot(out _)).Line);
    }

    [Fact]
    public void A_bad_slot_is_refused_without_waiting_for_more_input()
    {
        byte[] file = Encoding.UTF8.GetBytes($"{Header}\n{{\"users\":[1,1]}}\n");
        Assert.Equal(2, Refusal(new SlowPipe(file, bytesPerRead: 4096) { Written = file.Length }).Line);
    }

    [Fact]
    public void A_slot_past_the_limits_is_refused()
    {
        string users = string.Join(',', Enumerable.Range(0, Limits.MaxSlotUsers + 1));
        string equations = string.Join(',', Enumerable.Repeat("""{"payload":"0000"}""", Limits.MaxSlotEquations + 1));
        Assert.Contains("users than the limit", Refusal(Open($$"""{{Header}}{"users":[{{users}}]}""")).Message);
        Assert.Contains("equations than the limit", Refusal(Open($$"""{{Header}}{"equations":[{{equations}}]}""")).Message);
    }

    [Fact]
    public void An_object_that_never_ends_is_refused_at_the_limit()
    {
        var objects = new ObjectSplitter(Open("{\"note\":\"" + new string('x', 3 << 20)), maxObjectBytes: 1 << 20);
        Assert.True(objects.MoveToObject());
        Assert.Contains("limit of 1 MiB", Assert.Throws<FrameFileException>(() => objects.TakeObject(out _)).Message);
    }

    [Fact]
    public void A_cut_line_does_not_swallow_the_rest_of_the_file()
    {
        byte[] file = Encoding.UTF8.GetBytes($"{Header}\n{{\"users\":[1,\n{Lone}\n{Lone}\n");
        Assert.Equal(2, Refusal(new SlowPipe(file, bytesPerRead: 16) { Written = file.Length }).Line);
    }
}
