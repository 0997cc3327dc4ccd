using System.Text.Json;
using Ncsa.Decode.Files;
using Ncsa.Kernels;

namespace Ncsa.Decode.Tests;

public sealed class RetryTests
{
    private static readonly StreamingOptions Streaming = new() { MaxUsers = 1000, MaxSlots = 1000, Retries = true };

    private static readonly Lazy<(RetriedStream Radio, List<CallResult> InWindow, List<CallResult> InStream)[]> References =
        new(() => [.. Enumerable.Range(0, 50).Select(seed => new RetriedStream(seed))
            .Select(radio => (radio, radio.Expected(radio.Window), radio.Expected(long.MaxValue)))]);

    [Theory]
    [InlineData("retry-gf2")]
    [InlineData("retry-gf251")]
    [InlineData("retry-gf256")]
    public void A_window_gives_the_packets_and_the_slots_of_a_separate_implementation(string name)
    {
        string path = Path.Combine(AppContext.BaseDirectory, "Data", "retry", name);
        using var document = JsonDocument.Parse(File.ReadAllBytes(path + ".expected.json"));
        JsonElement expected = document.RootElement;
        using var reader = new FrameReader(File.OpenRead(path + ".jsonl"));
        Assert.True(reader.ReadHeader());
        var options = new WindowOptions { Window = expected.GetProperty("window").GetInt32(), Retries = true };
        using var decoder = new WindowDecoder(reader.Header.Field, reader.Header.PacketBytes, options);
        List<Outcome> outcomes = [];
        List<long[]> retries = [];
        while (reader.ReadSlot(out SlotReport line))
        {
            DecodeEvents events = line.IsRetry
                ? decoder.AddEquations(line.Slot, line.Coefficients, line.Payloads)
                : decoder.AddSlot(line.Ids, line.Coefficients, line.Payloads).Events;
            outcomes.AddRange(Outcome.Of(events).Where(each => each.Payload is not null));
            retries.Add(events.RetrySlots.ToArray());
        }

        decoder.Finish();
        Assert.Equal(expected.GetProperty("worthRetrying").Deserialize<long[][]>(), retries);
        Assert.Equal(expected.GetProperty("lost").GetInt64(), decoder.LostCount);
        Outcome.AssertSame(
            from each in expected.GetProperty("deliveries").EnumerateArray()
            let payload = each.GetProperty("payload").GetString()!.ToUpperInvariant()
            select new Outcome(each.GetProperty("slot").GetInt64(), each.GetProperty("user").GetUInt64(), payload),
            outcomes);
    }

    [Theory]
    [MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Every_call_gives_what_the_rules_taken_literally_give(int lanes)
    {
        int seed = 0;
        foreach ((RetriedStream radio, List<CallResult> inWindow, List<CallResult> inStream) in References.Value)
        {
            (GaloisField field, int bytes) = (radio.Sent.Field, radio.Sent.PacketBytes);
            PacketCheck? check = seed++ % 3 == 0 ? (_, _) => true : null;
            using var stream = new StreamingDecoder(field, bytes, Streaming with { Lanes = new(lanes), PacketCheck = check });
            using var window = new WindowDecoder(field, bytes, new()
            {
                Window = radio.Window,
                Retries = true,
                Verify = seed % 2 == 0,
                Lanes = new(lanes),
                PacketCheck = check,
            });
            foreach ((int index, RadioCall call) in radio.Calls.Index())
            {
                AssertCall(radio.Sent, inStream[index], Make(stream, call), stream.Known);
                AssertCall(radio.Sent, inWindow[index], Make(window, call), window.Known);
            }

            Assert.Equal(0, window.ContradictionCount);
        }

        Assert.InRange(References.Value.Sum(each => each.InWindow.Sum(result => result.Retries.Count)), 1000, 100_000);
        IEnumerable<CallResult> retried =
            References.Value.SelectMany(each => each.InWindow.Where((_, i) => each.Radio.Calls[i].RetryOf >= 0));
        Assert.InRange(retried.Sum(result => result.Outcomes.Count), 300, 100_000);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(2, (1L << 32) - 20)]
    public void A_cap_and_a_late_start_change_no_result(int cap, long firstSlot)
    {
        var random = new Random(cap);
        int waited = 0;
        foreach ((RetriedStream radio, List<CallResult> expected, _) in References.Value)
        {
            var options =
                new WindowOptions { Window = radio.Window, Retries = true, MaxPacketsPerCall = cap, FirstSlot = firstSlot };
            using var decoder = new WindowDecoder(radio.Sent.Field, radio.Sent.PacketBytes, options);
            List<Outcome> outcomes = [];
            foreach (RadioCall call in radio.Calls)
            {
                waited += decoder.HasBacklog && call.RetryOf >= 0 ? 1 : 0;
                Take(Make(decoder, call.RetryOf < 0 ? call : call with { RetryOf = call.RetryOf + firstSlot }));
                while (decoder.HasBacklog && random.Next(4) == 0)
                    Take(decoder.Continue().Events);
            }

            while (decoder.HasBacklog)
                Take(decoder.Continue().Events);
            Outcome.AssertSame(
                expected.SelectMany(result => result.Outcomes).Select(each => each with { Slot = each.Slot + firstSlot }),
                outcomes);

            void Take(DecodeEvents events)
            {
                Assert.InRange(events.Recovered.Count, 0, cap);
                Assert.Equal(events.RetrySlots.ToArray().Distinct().Order(), events.RetrySlots.ToArray());
                outcomes.AddRange(Outcome.Of(events));
            }
        }

        Assert.InRange(waited, 50, 5000);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Finishing_a_stream_gives_what_gaussian_elimination_gives_from_all_equations(bool checks)
    {
        int finished = 0;
        for (int seed = 0; seed < 150; seed++)
        {
            var radio = new RetriedStream(seed);
            using var stream = new StreamingDecoder(
                radio.Sent.Field, radio.Sent.PacketBytes, Streaming with { PacketCheck = checks ? (_, _) => true : null });
            List<Outcome> outcomes = [.. radio.Calls.SelectMany(call => Outcome.Of(Make(stream, call)))];
            long next = stream.NextSlot;
            DecodeEvents last = stream.Finish().Events;
            outcomes.AddRange(Outcome.Of(last));
            finished += last.Recovered.Count;

            int[] solved = radio.Sent.Decode(DecoderKind.Gaussian);
            Outcome.AssertSame(
                from user in radio.Sent.Slots.SelectMany(slot => slot.Users).Distinct()
                let packet = solved.Contains(user) ? Convert.ToHexString(radio.Sent.Packets[user]) : null
                select new Outcome(0, SentFrame.IdOf(user), packet),
                outcomes.Select(each => each with { Slot = 0 }));
            Assert.Equal(next, stream.NextSlot);
        }

        Assert.InRange(finished, 200, 100_000);
    }

    [Fact]
    public void With_a_check_damaged_slots_and_retries_give_no_wrong_packet()
    {
        long rejected = 0, recovered = 0;
        for (int seed = 0; seed < 100; seed++)
        {
            var radio = new RetriedStream(seed);
            var random = new Random(seed);
            var sent = radio.Sent.Packets.Index().ToDictionary(each => SentFrame.IdOf(each.Index), each => each.Item);
            bool IsRight(ulong id, ReadOnlySpan<byte> packet) => packet.SequenceEqual(sent[id]);
            (GaloisField field, int bytes) = (radio.Sent.Field, radio.Sent.PacketBytes);
            using var stream = new StreamingDecoder(field, bytes, Streaming with { PacketCheck = IsRight });
            using var window =
                new WindowDecoder(field, bytes, new() { Window = radio.Window, Retries = true, PacketCheck = IsRight });
            List<Outcome> streamed = [], windowed = [];
            foreach (RadioCall call in radio.Calls)
            {
                if (call.Slot.Payloads.Length > 0 && random.Next(8) == 0)
                    call.Slot.Payloads[0] = call.Slot.Payloads[0] == 0 ? (byte)1 : (byte)0;
                streamed.AddRange(Outcome.Of(Make(stream, call)));
                windowed.AddRange(Outcome.Of(Make(window, call)));
            }

            streamed.AddRange(Outcome.Of(stream.Finish().Events));
            Assert.Distinct(streamed.Select(each => each.User));
            Assert.All(
                streamed.Concat(windowed).Where(each => each.Payload is not null),
                each => Assert.Equal(Convert.ToHexString(sent[each.User]), each.Payload));
            (rejected, recovered) = (rejected + window.RejectedCount, recovered + window.RecoveredCount);
        }

        Assert.InRange(rejected, 100, recovered);
    }

    [Fact]
    public void A_windows_memory_does_not_follow_its_retries_and_nothing_is_allocated()
    {
        using var decoder = new WindowDecoder(GaloisField.Binary, packetBytes: 16, new() { Window = 50, Retries = true });
        byte[] payload = new byte[16];
        (long bytes, long allocated, long known) = (0, 0, 0);
        for (ulong slot = 0; slot < 2000; slot++)
        {
            if (slot == 500)
                (bytes, allocated) = (decoder.WorkingBytes, GC.GetAllocatedBytesForCurrentThread());
            decoder.AddSlot([4 * slot, (4 * slot) + 1, (4 * slot) + 2, (4 * slot) + 3], [1, 1, 1, 1], payload);
            for (ulong again = 0; again <= slot / 20; again++)
                decoder.AddEquations((long)slot, [0, 1, 1, 0], payload);
            foreach (long worth in decoder.AddEquations((long)slot, [0, 1, 1, 1], payload).RetrySlots)
                known += decoder.Known(worth).Count;
        }

        Assert.Equal((allocated, bytes), (GC.GetAllocatedBytesForCurrentThread(), decoder.WorkingBytes));
        Assert.Equal((4000, 4000), (known, decoder.RecoveredCount));
    }

    [Fact]
    public void A_bad_retry_or_gap_is_refused_and_the_stream_goes_on()
    {
        GaloisField field = GaloisField.Create(5);
        using var stream = new StreamingDecoder(field, 2, Streaming);
        using var window = new WindowDecoder(field, 2, new() { Window = 3, Retries = true });
        Func<RadioCall, DecodeEvents>[] both = [call => Make(stream, call), call => Make(window, call)];
        foreach (Func<RadioCall, DecodeEvents> make in both)
        {
            make(new(new([1, 2], [1, 1], [4, 4])));
            make(new(new([], [], []), Gap: 1));
            Refuses("Slot 2: it has not come yet: the next slot is 2.", new(new([], [0, 1], [1, 1]), RetryOf: 2));
            Refuses("Slot 0: 1 equations over 2 users need 2 coefficients, not 3.", new(new([], [0, 1, 1], [1, 1]), RetryOf: 0));
            Refuses("Slot 1: 1 equations over 0 users need 0 coefficients, not 2.", new(new([], [0, 1], [1, 1]), RetryOf: 1));
            Refuses("Slot 0: 3 payload bytes are not a whole number of 2-byte packets.", new(new([], [0, 1], [1, 1, 1]), 0));
            Refuses("Slot 0: coefficient 1 of equation 0 is 5, which is not in GF(5).", new(new([], [0, 5], [1, 1]), RetryOf: 0));
            Refuses("Slot 2: slot numbers only go forward, so -1 slots cannot be skipped.", new(new([], [], []), Gap: -1));
            Refuses("Slot 2: user 18446744073709551615 appears twice.", new(new([0, 0], [], [])));
            Outcome.AssertSame(
                [new(1, SentFrame.IdOf(1), "0303"), new(1, SentFrame.IdOf(2), "0101")],
                Outcome.Of(make(new(new([], [0, 1], [1, 1]), RetryOf: 0))));

            void Refuses(string message, RadioCall call) =>
                Assert.Equal(message, Assert.Throws<InvalidSlotException>(() => make(call)).Message);
        }

        Assert.True(Assert.Throws<InvalidSlotException>(() => window.SkipSlots(long.MaxValue)).ExceedsLimit);
        Assert.Equal((2, 0, 2), (window.GetDegree(0), window.GetDegree(1), stream.GetDegree(0)));
        window.SkipSlots(2);
        Assert.Equal(0, window.AddEquations(0, [0, 1], [1, 1]).Recovered.Count);
        Assert.Equal((1, -1, 0), (window.IgnoredRetryCount, window.GetDegree(0), window.Known(0).Count));

        using var plain = new WindowDecoder(field, 2, new() { Window = 3 });
        plain.AddSlot([1], [], []);
        Exception refusal = Assert.Throws<InvalidOperationException>(() => plain.AddEquations(0, [1], [1, 1]));
        Assert.Contains("set Retries", refusal.Message);
    }

    private static DecodeEvents Make(WindowDecoder decoder, RadioCall call) =>
        call.Gap is long gap ? decoder.SkipSlots(gap)
        : call.RetryOf >= 0 ? decoder.AddEquations(call.RetryOf, call.Slot.Coefficients, call.Slot.Payloads)
        : decoder.AddSlot(call.Slot.Ids, call.Slot.Coefficients, call.Slot.Payloads).Events;

    private static DecodeEvents Make(StreamingDecoder decoder, RadioCall call) =>
        call.Gap is long gap ? decoder.SkipSlots(gap)
        : call.RetryOf >= 0 ? decoder.AddEquations(call.RetryOf, call.Slot.Coefficients, call.Slot.Payloads)
        : decoder.AddSlot(call.Slot.Ids, call.Slot.Coefficients, call.Slot.Payloads).Events;

    private static void AssertCall(SentFrame sent, CallResult expected, DecodeEvents events, Func<long, PacketList> known)
    {
        Assert.Equal(expected.Retries.Select(each => each.Slot), events.RetrySlots.ToArray());
        foreach ((long slot, ulong[] users) in expected.Retries)
        {
            PacketList packets = known(slot);
            Assert.Equal(users, Enumerable.Range(0, packets.Count).Select(i => packets[i].User));
            int user = Enumerable.Range(0, sent.Packets.Length).First(user => SentFrame.IdOf(user) == users[^1]);
            Assert.Equal(sent.Packets[user], packets[^1].Packet);
        }

        Outcome.AssertSame(expected.Outcomes, Outcome.Of(events));
    }
}
