using System.IO.Hashing;
using Ncsa.Decode;

namespace Ncsa.Cli.Tests;

public sealed class DecodeCheckTests
{
    public static MatrixTheoryData<string, string> ChecksAndModes => new(
        ["crc32", "tag"],
        [
            "", "--decoder peeling", "--decoder inactivation", "--decoder gaussian", "--decoder reference",
            "--repair", "--stream", "--stream --decoder inactivation", "--window 9",
        ]);

    [Theory]
    [MemberData(nameof(ChecksAndModes))]
    public void A_wrong_payload_gives_no_packet_and_spoils_none(string check, string mode)
    {
        byte[] one = Packet(check, 1), two = Packet(check, 2), sum = [.. one.Zip(two, (a, b) => (byte)(a ^ b))];
        byte[] wrong = [.. one[..^1], (byte)(one[^1] ^ 4)];
        string file = Header(one.Length) + Slot("1", "1", wrong) + Slot("1,2", "1,1", sum)
            + Slot("1", "1", one) + Slot("3", "1", wrong);
        string[] lines = [.. ToolRun.Of($"decode - --check {check} {mode}", file).Lines.Order()];
        Assert.Equal([Convert.ToHexStringLower(one), Convert.ToHexStringLower(two)], lines.Select(line => line.Split('"')[^2]));
    }

    [Theory]
    [InlineData("")]
    [InlineData("--stream")]
    [InlineData("--window 9")]
    public void Packets_too_short_for_the_check_are_refused(string mode) =>
        ToolRun.Of($"decode - --check crc32 {mode}", Header(4)).FailedWith("line 1", "at least 5 bytes");

    [Fact]
    public void A_window_that_verifies_names_the_contradiction_and_exits_with_2()
    {
        string sound = Header(1) + Slot("1", "1", [1]) + Slot("1,2", "1,1", [3]);
        ToolRun run = ToolRun.Of("decode - --window 9 --verify", sound + Slot("2", "1", [2])).Succeeded();
        Assert.Equal(ToolRun.Of("decode - --window 9", sound).Output, run.Output);
        Assert.EndsWith("no contradiction.\n", run.Error, StringComparison.Ordinal);

        run = ToolRun.Of("decode - --window 9 --verify", sound + Slot("2", "1", [6]));
        Assert.Equal(2, run.ExitCode);
        Assert.StartsWith("Contradiction in frame 0, slot 2.\n", run.Error, StringComparison.Ordinal);
    }

    private static byte[] Packet(string check, byte body)
    {
        if (check == "crc32")
            return [body, .. Crc32.Hash([body])];
        byte[] packet = new byte[Tag.Bytes + 1];
        Tag.Seal([body], copies: 1, start: 0, positions: 4, packet, new int[1]);
        return packet;
    }

    private static string Header(int packetBytes) =>
        $$"""{"format":"ncsa-frame","version":1,"field":2,"packetBytes":{{packetBytes}}}""";

    private static string Slot(string users, string row, byte[] payload) =>
        $$"""{"users":[{{users}}],"equations":[{"coefficients":[{{row}}],"payload":"{{Convert.ToHexString(payload)}}"}]}""";
}
