using System.Text;
using CsCheck;
using Ncsa.Decode.Files;
using Ncsa.Decode.Text;
using Ncsa.Kernels;
using static Ncsa.Decode.Tests.Files.FrameText;

namespace Ncsa.Decode.Tests.Files;

public class FrameReaderTests
{
    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    public void Each_slot_is_returned_as_soon_as_its_last_byte_has_arrived(string name)
    {
        var encoding = Encoding.GetEncoding(name);
        var pipe = new SlowPipe(encoding.GetBytes(Clean + Clean), bytesPerRead: 4096) { Written = encoding.GetByteCount(Header) };
        using var reader = new FrameReader(pipe);
        Assert.True(reader.ReadHeader());

        pipe.Written += encoding.GetByteCount("\n" + Pair);
        Assert.True(reader.ReadSlot(out SlotReport slot));
        Assert.Equal([1_000_000, 7], slot.Ids.ToArray());
        Assert.Equal([1, 0, 1, 1], slot.Coefficients.ToArray());
        Assert.Equal([0xFC, 0x87, 0x2A, 0x06], slot.Payloads.ToArray());

        pipe.Written = encoding.GetByteCount(Clean + Header);
        Assert.True(reader.ReadHeader());
        Assert.Equal((1, 0), (reader.FrameIndex, reader.Frame.SlotCount));
    }

    [Fact]
    public void Slots_know_their_lines()
    {
        using var reader = new FrameReader(Open($"{Clean}{Header}\n\n{Pair}\n{Lone} {{\n}}\n{Empty}"));
        Assert.True(reader.ReadFrame());
        Assert.Equal([2, 3, 4], Enumerable.Range(0, 3).Select(reader.GetSlotLine));
        Assert.True(reader.ReadFrame());
        Assert.Equal([7, 8, 8, 10], Enumerable.Range(0, 4).Select(reader.GetSlotLine));
        Assert.Throws<ArgumentOutOfRangeException>(() => reader.GetSlotLine(4));
        Assert.False(reader.ReadFrame());
    }

    [Fact]
    public void Memory_follows_the_data_and_not_the_header()
    {
        string header = $$"""
            {"format":"ncsa-frame","version":1,"field":2,"packetBytes":{{Limits.MaxPacketBytes}},"userCount":{{Limits.MaxUsers}}}
            """;
        long before = GC.GetAllocatedBytesForCurrentThread();
        using var reader = new FrameReader(Open($"{header}\n{{\"users\":[{Limits.MaxUsers - 1}]}}\n{Lone}"));
        Assert.Throws<FrameFileException>(() => reader.ReadFrame());
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
        Assert.Equal((Limits.MaxUsers, 1), (reader.UserCount, reader.Frame.UserCount));
    }

    [Theory]
    [InlineData(3, 2, false)]
    [InlineData(3, 3, true)]
    [InlineData(100_000_000, 2, true)]
    public void Ids_serve_as_indexes_only_if_they_fit_a_user_count_that_the_data_bears_out(int userCount, int lastId, bool hasIds)
    {
        string slots = $"{Pair}\n{Empty}\n{Lone}\n".Replace("1000000,7", "1,0", StringComparison.Ordinal)
            .Replace("[0]", $"[{lastId}]", StringComparison.Ordinal);
        string file = Header.Replace(":3}", $":{userCount}}}\n", StringComparison.Ordinal) + slots;
        using var reader = new FrameReader(Open(file));
        Assert.True(reader.ReadFrame());
        Assert.Equal((hasIds, 3, userCount), (reader.Frame.HasIds, reader.Frame.UserCount, reader.UserCount));
        Assert.Equal(file + file, Rewrite(Open(file + file)));
    }

    [Fact]
    public void An_id_that_is_no_index_may_come_many_batches_late()
    {
        IEnumerable<string> slots =
            Enumerable.Range(0, 9000).Select(user => Lone.Replace("[0]", $"[{user}]", StringComparison.Ordinal));
        string file = string.Join('\n', [Header.Replace(":3}", ":9002}", StringComparison.Ordinal), .. slots, Pair, ""]);
        Assert.Equal(file, Rewrite(Open(file)));
    }

    [Fact]
    public void A_reader_that_keeps_no_slots_takes_any_number_of_ids_in_constant_memory()
    {
        string header = Header.Replace(":3}", ":1e12}", StringComparison.Ordinal);
        string file = header + string.Concat(Enumerable.Repeat($"\n\n{Pair}", 20_000));
        using var reader = new FrameReader(Open(file)) { KeepsSlots = false };
        Assert.True(reader.ReadHeader() && reader.ReadSlot(out _));

        (long before, int slots) = (GC.GetAllocatedBytesForCurrentThread(), 1);
        while (reader.ReadSlot(out SlotReport slot) && slot.Ids is [1_000_000, 7])
            slots++;
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4096);
        Assert.Equal((20_000, 0), (slots, reader.Frame.SlotCount));
        Assert.Equal("line 40001: it is bad", reader.Refuse("it is bad").Message);
        Assert.Throws<FrameFileException>(() => reader.ReadHeader());
    }

    [Fact]
    public void Batches_are_written_as_frames_are()
    {
        var text = new MemoryStream();
        using (var writer = new FrameWriter(text))
        {
            Assert.Throws<InvalidOperationException>(() => writer.WriteSlots(default));
            writer.WriteHeader(GaloisField.Binary, packetBytes: 2, userCount: 3);
            writer.WriteSlots(new SlotBatch
            {
                UserOffsets = [5, 7],
                EquationOffsets = [1, 3],
                Ids = [1_000_000, 7],
                Coefficients = [1, 0, 1, 1],
                Payloads = new byte[,] { { 0xFC, 0x87 }, { 0x2A, 0x06 } },
            });
            Assert.Throws<ArgumentException>(() => writer.WriteSlots(new() { UserOffsets = [0, 1], EquationOffsets = [0, 0] }));
            writer.WriteSlots(new SlotBatch
            {
                UserOffsets = [0, 1, 1],
                EquationOffsets = [0, 1, 1],
                Users = [0],
                WideCoefficients = [1],
                Payloads = new byte[,] { { 0xFB, 0x49 } },
            });
        }

        Assert.Equal(Clean, Encoding.UTF8.GetString(text.ToArray()));
    }

    [Fact]
    public void Later_frames_allocate_nothing()
    {
        using var reader = new FrameReader(Open(string.Concat(Enumerable.Repeat(Clean, 4000))));
        while (reader.FrameIndex < 2000)
            Assert.True(reader.ReadFrame());

        long before = GC.GetAllocatedBytesForCurrentThread();
        while (reader.ReadFrame())
        {
        }

        Assert.Equal((0, 3999), (GC.GetAllocatedBytesForCurrentThread() - before, reader.FrameIndex));
    }

    [Fact]
    public void Disposal_closes_the_stream_unless_it_is_left_open()
    {
        (MemoryStream owned, MemoryStream lent) = (Open(Clean), Open(Clean));
        new FrameReader(owned).Dispose();
        var reader = new FrameReader(lent, leaveOpen: true);
        reader.Dispose();
        Assert.Equal((false, true), (owned.CanRead, lent.CanRead));
        Assert.Throws<ObjectDisposedException>(() => reader.ReadFrame());
    }

    [Fact]
    public void Whatever_the_fast_path_takes_the_general_path_reads_alike()
    {
        Gen<string> id = Gen.OneOf(
            Gen.Select(Gen.ULong, Gen.Int[0, 63], (value, shift) => $"{value >> shift}"),
            Gen.OneOf("9999999999999999999", "18446744073709551615", "18446744073709551616", "28446744073709551616"));
        Gen<string> lines =
            from ids in id.Array[0, 4]
            from equations in Gen.Select(Gen.UInt.Array[ids.Length], Gen.UShort, Equation).Array[0, 3]
            from comma in Gen.OneOf(",", ", ")
            select $$"""{"users":[{{string.Join(comma, ids)}}]{{comma}}"equations":[{{string.Join(comma, equations)}}]}""";
        var edits = Gen.Select(Gen.Int[0, 9999], Gen.Int[0, 1], Gen.Char["019aFg-.e\"\\ \n,:[]{}"].Array[0, 1]).Array[0, 2];

        var random = new PCG(stream: 1, seed: 1);
        int taken = 0;
        for (int trial = 0; trial < 20_000; trial++)
        {
            string line = lines.Generate(random, null, out _);
            foreach ((int place, int removed, char[] inserted) in edits.Generate(random, null, out _))
                line = line.Remove(place % line.Length, removed).Insert(place % line.Length, new string(inserted));
            taken += FastPathAgrees(Encoding.UTF8.GetBytes(line)) ? 1 : 0;
        }

        Assert.InRange(taken, 4000, 16_000);

        static string Equation(uint[] coefficients, ushort payload) =>
            $$"""{"coefficients":[{{string.Join(',', coefficients)}}],"payload":"{{payload:x4}}"}""";
    }

    private static bool FastPathAgrees(byte[] line)
    {
        SlotBuffer fast = new(), general = new();
        line = line.AsSpan().TrimStart((byte)' ').ToArray();
        int length = PlainSlotParser.TryParse(line, new(GaloisField.Binary, 2), fast);
        if (length == 0)
            return false;

        var objects = new ObjectSplitter(new MemoryStream(line), maxObjectBytes: 1024);
        Assert.True(objects.MoveToObject());
        ReadOnlyMemory<byte> text = objects.TakeObject(out _);
        Assert.Equal((length, 1), (text.Length, objects.Line));

        var parser = new ObjectParser(text, new IgnoredKeys((notice, _) => Assert.Fail(notice)));
        parser.FindKeys();
        parser.ParseSlot(new(GaloisField.Binary, 2), general);
        Assert.Equal(general.Report.Ids, fast.Report.Ids);
        Assert.Equal(general.Report.Coefficients, fast.Report.Coefficients);
        Assert.Equal(general.Report.Payloads, fast.Report.Payloads);
        return true;
    }
}
