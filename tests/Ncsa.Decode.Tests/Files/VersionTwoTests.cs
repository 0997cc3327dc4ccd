using System.Text;
using Ncsa.Decode.Files;
using Ncsa.Kernels;
using static Ncsa.Decode.Tests.Files.FrameText;

namespace Ncsa.Decode.Tests.Files;

/// <summary>Numbered slots, retries and anonymous slots.</summary>
public class VersionTwoTests
{
    private const string Told = """
        {"format":"ncsa-frame","version":2,"field":2,"packetBytes":2,"userCount":3}
        {"slot":4000000000000,"users":[1000000,7],"equations":[]}
        {"retryOf":4000000000000,"equations":[{"coefficients":[1,0],"payload":"fc87"}]}
        {"users":[0],"equations":[{"coefficients":[1],"payload":"fb49"}]}
        {"slot":4000000000009,"users":[],"equations":[]}
        {"retryOf":4000000000000,"equations":[{"coefficients":[1,1],"payload":"2a06"}]}

        """;

    private const string Anonymous = """
        {"format":"ncsa-frame","version":2,"field":2,"packetBytes":9,"anonymous":true,"slotCount":6}
        {"payloads":["010203040506070809","111213141516171819"]}
        {"slot":5,"payloads":[]}
        {"retryOf":0,"payloads":["212223242526272829"]}

        """;

    [Fact]
    public void Retries_join_their_slots_and_gaps_take_no_room()
    {
        Assert.Equal(Clean + Clean, Rewrite(Open(Told + Told)));

        using var reader = new FrameReader(Open(Told));
        Assert.True(reader.ReadFrame());
        Assert.Equal([4000000000000, 4000000000001, 4000000000009], Enumerable.Range(0, 3).Select(reader.GetSlotNumber));
        Assert.Equal([2, 4, 5], Enumerable.Range(0, 3).Select(reader.GetSlotLine));
    }

    [Theory]
    [InlineData(Told, 3)]
    [InlineData(Told, 4096)]
    [InlineData(Anonymous, 3)]
    [InlineData(Anonymous, 4096)]
    public void Each_line_is_written_as_it_was_read(string file, int bytesPerRead) =>
        Assert.Equal(file, CopyLines(new SlowPipe(Encoding.UTF8.GetBytes(file), bytesPerRead)));

    [Fact]
    [Trait("Size", "Large")]
    public void Random_retries_give_the_frame_that_had_them_from_the_start()
    {
        var random = new Random(19);
        for (int trial = 0; trial < 40; trial++)
        {
            var header = new FrameHeader(GaloisField.Create(trial % 2 == 0 ? 2 : 65536), 2 * (trial % 3)) { UserCount = 40 };
            List<(long Number, ulong[] Ids, List<uint> Coefficients, List<byte> Payloads)> slots = [];
            string retried = Written(header with { Version = 2 }, writer =>
            {
                for (long line = 0, next = 0; line < 150 * trial; line++)
                {
                    bool isRetry = line > 0 && random.Next(3) == 0;
                    if (!isRetry)
                    {
                        int gap = random.Next(4) == 0 ? random.Next() : 0, first = random.Next(20) + (trial / 20 * 1000);
                        writer.SkipSlots(gap);
                        next += gap;
                        slots.Add((next++, [.. Enumerable.Range(first, random.Next(1, 21)).Select(id => (ulong)id)], [], []));
                    }

                    var slot = isRetry ? slots[random.Next(slots.Count)] : slots[^1];
                    int equations = random.Next(3);
                    uint[] coefficients =
                        [.. new int[equations * slot.Ids.Length].Select(_ => (uint)random.NextInt64(header.Field.Order))];
                    byte[] payloads = new byte[equations * header.PacketBytes];
                    random.NextBytes(payloads);
                    slot.Coefficients.AddRange(coefficients);
                    slot.Payloads.AddRange(payloads);
                    if (isRetry)
                        writer.WriteRetry(slot.Number, slot.Ids.Length, coefficients, payloads);
                    else
                        writer.WriteSlot(slot.Ids, coefficients, payloads);
                }
            });

            string joined = Written(header, writer => slots.ForEach(
                slot => writer.WriteSlot(slot.Ids, [.. slot.Coefficients], [.. slot.Payloads])));
            Assert.Equal(joined, Rewrite(Open(retried)));
        }
    }

    [Theory]
    [InlineData(Told, "\"retryOf\":4000000000000", "\"retryOf\":4000000000001", 3, "slot 4000000000001, which has not come")]
    [InlineData(Told, "\"retryOf\":4000000000000", "\"retryOf\":17", 3, "2 coefficients for 0 users of slot 17")]
    [InlineData(Told, "[1,0]", "[1,0,1]", 3, "3 coefficients for 2 users of slot 4000000000000")]
    [InlineData(Told, "[1,0]", "[1,2]", 3, "not in GF(2)")]
    [InlineData(Told, "fc87", "fc", 3, "has length 2, but packetBytes 2 needs 4")]
    [InlineData(Told, "4000000000009", "4000000000001", 5, "slot 4000000000001 comes after slot 4000000000001")]
    [InlineData(Told, "4000000000009", "9223372036854775807", 5, "above the limit")]
    [InlineData(Anonymous, "\"slot\":5", "\"slot\":6", 3, "past the frame's slotCount of 6")]
    [InlineData(Anonymous, ",\"slotCount\":6", "", 1, "needs \"slotCount\"")]
    [InlineData(Anonymous, "\"slotCount\":6", "\"span\":65537", 1, "span 65537 is not from 1 to 65536")]
    [InlineData(Anonymous, "\"field\":2", "\"field\":4", 1, "over GF(2)")]
    [InlineData(Anonymous, "\"packetBytes\":9", "\"packetBytes\":8", 1, "no body")]
    public void A_fault_is_named_with_its_line(string file, string clean, string fault, long line, string cause)
    {
        file = file.Replace(clean, fault, StringComparison.Ordinal);
        FrameFileException error = Assert.Throws<FrameFileException>(() => CopyLines(Open(file)));
        Assert.Equal(line, error.Line);
        Assert.Contains(cause, error.Message);
    }

    [Fact]
    public void Version_1_ignores_slot_numbers_as_it_always_did() =>
        Assert.Equal(Clean, Rewrite(Open(Clean.Replace("{\"users\"", "{\"slot\":9,\"users\"", StringComparison.Ordinal))));

    [Fact]
    public void An_anonymous_frame_does_not_pass_for_an_empty_one() =>
        Assert.Contains("anonymous", Refusal(Open(Anonymous)).Message);

    [Fact]
    public void The_writer_refuses_what_the_reader_would_and_writes_nothing_of_it() => Assert.Equal(
        Header + "\n",
        Written(new(GaloisField.Binary, 2) { UserCount = 3 }, writer =>
        {
            Assert.Throws<ArgumentException>(() => writer.WriteHeader(GaloisField.Create(65536), packetBytes: 3));
            Assert.Throws<InvalidSlotException>(() => writer.WriteSlot([1, 1], [], []));
            Assert.Throws<InvalidSlotException>(() => writer.WriteSlot([1], [2], [0, 0]));
            Assert.Throws<InvalidSlotException>(() => writer.WriteSlot([1], [1], [0]));
            Assert.Throws<InvalidOperationException>(() => writer.SkipSlots(1));
        }));

    [Fact]
    [Trait("Size", "Large")]
    public void The_writer_refuses_a_line_that_is_too_long_to_read()
    {
        using var writer = new FrameWriter(Stream.Null);
        writer.WriteHeader(GaloisField.Binary, Limits.MaxPacketBytes);
        byte[] payloads = new byte[8 * Limits.MaxPacketBytes];
        Assert.Contains(
            "256 MiB", Assert.Throws<InvalidSlotException>(() => writer.WriteSlot([1], new uint[8], payloads)).Reason);
    }

    private static string Written(FrameHeader header, Action<FrameWriter> write)
    {
        var text = new MemoryStream();
        using (var writer = new FrameWriter(text))
        {
            writer.WriteHeader(header);
            write(writer);
        }

        return Encoding.UTF8.GetString(text.ToArray());
    }

    private static string CopyLines(Stream file)
    {
        using var reader = new FrameReader(file);
        Assert.True(reader.ReadHeader());
        return Written(reader.Header, writer =>
        {
            for (long next = 0; reader.ReadSlot(out SlotReport line); next = Math.Max(next, line.Slot + 1))
            {
                if (line.IsRetry)
                {
                    writer.WriteRetry(line.Slot, line.Coefficients.Length / line.EquationCount, line.Coefficients, line.Payloads);
                    continue;
                }

                writer.SkipSlots(line.Slot - next);
                writer.WriteSlot(line.Ids, line.Coefficients, line.Payloads);
            }
        });
    }
}
