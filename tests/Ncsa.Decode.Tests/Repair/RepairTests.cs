using System.Text.Json;
using Ncsa.Decode.Files;
using Ncsa.Kernels;

namespace Ncsa.Decode.Tests.Repair;

public sealed class RepairTests
{
    public static TheoryData<DecoderKind> Kinds => [DecoderKind.Batched, DecoderKind.Inactivation];

    public static TheoryData<DecoderKind, string, long, double> Traffic => new()
    {
        { DecoderKind.Batched, "pnc:10", 2, 1.5 },
        { DecoderKind.Batched, "mds:2", 256, 1.3 },
        { DecoderKind.Batched, "random:3", 3, 1.2 },
        { DecoderKind.Batched, "mds:3", 1 << 16, 1.8 },
        { DecoderKind.Inactivation, "pnc:10", 2, 1.78 },
        { DecoderKind.Inactivation, "mds:2", 251, 1.7 },
    };

    [Theory]
    [InlineData(DecoderKind.Batched, "batched")]
    [InlineData(DecoderKind.Inactivation, "gaussian")]
    public void The_conformance_frame_gives_its_suspects_and_packets_on_every_kernel(DecoderKind kind, string key)
    {
        string stem = Path.Join(AppContext.BaseDirectory, "Data", "repair", "repair-gf2");
        var expected = JsonElement.Parse(File.ReadAllText($"{stem}.expected.json"));
        using var reader = new FrameReader(File.OpenRead($"{stem}.jsonl"));
        Assert.True(reader.ReadFrame());
        foreach (Kernel kernel in Kernel.Usable)
        {
            using var decoder = new FrameDecoder(new DecoderOptions { Kind = kind, Repair = true, Kernel = kernel });
            DecodeResult result = decoder.Decode(reader.Frame);
            Assert.True(result.EquationsAgree);
            Assert.Equal(
                from at in expected.GetProperty("suspects").EnumerateArray()
                select new SlotEquation(at[0].GetInt32(), at[1].GetInt32()),
                result.Suspects.ToArray());
            Assert.Equal(
                from id in expected.GetProperty("recovered").GetProperty(key).EnumerateArray()
                select (id.GetUInt64(), expected.GetProperty("packets").GetProperty($"{id}").GetString()),
                from user in result.Recovered()
                orderby reader.Frame.GetUserId(user)
                select (reader.Frame.GetUserId(user), (string?)Convert.ToHexStringLower(result.GetPacket(user))));
        }
    }

    [Theory]
    [InlineData(DecoderKind.Peeling)]
    [MemberData(nameof(Kinds))]
    [Trait("Size", "Large")]
    public void Suspects_and_confirmed_users_are_those_of_the_definition(DecoderKind kind)
    {
        using FrameDecoder decoder = Repairing(kind);
        (int repaired, int failed, int unconfirmed) = (0, 0, 0);
        for (int i = 0; i < 400; i++)
        {
            // Seeds that give packets of up to 20 bytes, so that some frames have more errors than symbols.
            int seed = (300 * i) + (i % 20);
            SentFrame sent = RandomFrames.Unruly(seed);
            if (sent.Equations().Length > 120)
                continue;
            var random = new Random(seed);
            int[] spoilt = sent.Spoil(random.GetItems(i % 2 == 0 ? [Fault.Noise] : Enum.GetValues<Fault>(), i % 7), random);
            using Frame frame = sent.ToFrame();
            DecodeResult result = decoder.Decode(frame);

            var expected = new PlainRepair(sent, kind);
            Assert.Equal(expected.Suspects, result.Suspects.ToArray());
            Assert.Equal(expected.Suspects.Select(at => at.Slot).Distinct(), result.SuspectSlots.ToArray());
            Assert.Equal(expected.Agrees, result.EquationsAgree);
            Assert.Equal(expected.Confirmed, result.Confirmed());
            Assert.Equal(expected.Confirmed.Length, result.ConfirmedCount);
            Assert.Empty(result.Recovered().Except(expected.Recovered));
            Assert.Equal(expected.Recovered.Length, result.RecoveredCount + result.WithheldCount);
            Assert.True(result.WithheldCount == 0 || !result.EquationsAgree);

            // Two slots with the same error can forge a packet, which noise does not.
            if (i % 2 == 0 || spoilt.Length < 2)
                Assert.Empty(sent.WrongUsers(result).Intersect(result.Confirmed()));
            repaired += expected.Suspects.Length > 0 && expected.Confirmed.Length > 0 ? 1 : 0;
            failed += expected.Agrees ? 0 : 1;
            unconfirmed += expected.Confirmed.Length > 0 && expected.Confirmed.Length < expected.Recovered.Length ? 1 : 0;
        }

        Assert.All([repaired, failed, unconfirmed], count => Assert.InRange(count, 5, 400));
    }

    [Theory]
    [MemberData(nameof(Traffic))]
    public void Wrong_payloads_and_coefficients_cost_few_packets(DecoderKind kind, string phy, long field, double load)
    {
        var random = new Random(2);
        SentFrame sent = Damage.Traffic(4000, load, packetBytes: 64, phy, field);
        int sound = sent.Decode(kind).Length;
        SlotEquation[] wrong = [.. sent.Garble(6, random), .. sent.Pick(6, random)];
        foreach (SlotEquation at in wrong[6..])
            sent.Coefficients(at)[0] = sent.Field.Add(sent.Coefficients(at)[0], 1);

        using Frame frame = sent.ToFrame();
        using FrameDecoder plain = new(new DecoderOptions { Kind = kind }), decoder = Repairing(kind);
        DecodeResult result = decoder.Decode(frame);
        Assert.True(result.EquationsAgree);
        Assert.InRange(wrong.Intersect(result.Suspects.ToArray()).Count(), 10, 12);
        Assert.InRange(result.RecoveredCount, sound - 60, sound);
        Assert.InRange(result.ConfirmedCount, 0.7 * sound, sound);
        Assert.InRange(sent.WrongUsers(result).Length, 0, 4);
        Assert.Empty(sent.WrongUsers(result).Intersect(result.Confirmed()));

        // The frame itself is as it was.
        Assert.InRange(sent.WrongUsers(plain.Decode(frame)).Length, wrong.Length + 1, sound);
    }

    [Theory]
    [InlineData(DecoderKind.Batched, 1.5, 1, 12)]
    [InlineData(DecoderKind.Batched, 1.5, 8, 100)]
    [InlineData(DecoderKind.Inactivation, 1.78, 1, 12)]
    [InlineData(DecoderKind.Inactivation, 1.78, 8, 100)]
    public void More_errors_than_symbols_fail_and_no_wrong_packet_is_left_but_those_that_no_parity_covers(
        DecoderKind kind, double load, int packetBytes, int errors)
    {
        SentFrame sent = Damage.Traffic(4000, load, packetBytes);
        sent.Garble(errors, new Random(3));
        AssertFails(sent, kind);
    }

    // From fewer spare equations than a packet has bits to many more. Where they are about as many, nearly all are suspects.
    [Theory]
    [MemberData(nameof(Kinds))]
    public void Too_many_errors_never_end_in_agreement_on_wrong_packets(DecoderKind kind)
    {
        const int Users = 60;
        using FrameDecoder decoder = Repairing(kind);
        for (int spare = 10; spare < 90; spare++)
        {
            var random = new Random(spare);
            var sent = new SentFrame(GaloisField.Binary, packetBytes: 4, Users, random);
            for (int user = 0; user < Users + spare; user++)
            {
                int[] senders = [.. Enumerable.Range(0, Math.Min(user + 1, Users))];
                sent.Add(senders, [.. random.GetItems<uint>([0, 1], senders.Length - 1), 1]);
            }

            sent.Garble(45, random);
            using Frame frame = sent.ToFrame();
            sent.Check(decoder.Decode(frame));
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_same_bit_flipped_twice_is_repaired_and_three_times_fails(DecoderKind kind)
    {
        SentFrame sent = Damage.Traffic(4000, kind == DecoderKind.Batched ? 1.5 : 1.78, packetBytes: 32);
        SlotEquation[] wrong = sent.Pick(3, new Random(4));
        foreach (SlotEquation at in wrong[..2])
            sent.Payload(at)[5] ^= 16;
        using Frame frame = sent.ToFrame();
        using FrameDecoder decoder = Repairing(kind);
        DecodeResult result = decoder.Decode(frame);
        Assert.Empty(wrong[..2].Except(result.Suspects.ToArray()));
        Assert.InRange(sent.Check(result).Length, sent.DecodeWithout([wrong[0].Slot, wrong[1].Slot], kind).Length - 2, 4000);

        sent.Payload(wrong[2])[5] ^= 16;
        AssertFails(sent, kind);
    }

    [Fact]
    public void A_failure_withholds_only_what_the_contradiction_touches_and_clears_it_from_the_buffer()
    {
        var sent = new SentFrame(GaloisField.Binary, packetBytes: 8, userCount: 3, new Random(1));
        foreach (int user in (int[])[0, 0, 0, 0, 1, 1])
            sent.Add([user], [1]);
        sent.Add([0, 2], [1, 1]);
        sent.Slots[0].Payloads[0] ^= 1;
        sent.Slots[1].Payloads[0] ^= 1;

        byte[] packets = new byte[24];
        using Frame frame = sent.ToFrame();
        using FrameDecoder decoder = Repairing(DecoderKind.Batched);
        DecodeResult result = decoder.Decode(frame, packets);
        Assert.Equal((false, 2, 0), (result.EquationsAgree, result.WithheldCount, result.ConfirmedCount));
        Assert.Equal([.. new byte[8], .. sent.Packets[1], .. new byte[8]], packets);
    }

    [Theory]
    [InlineData(1, 0, false)]
    [InlineData(2, 0, true)]
    [InlineData(2, 1, false)]
    [InlineData(3, 1, true)]
    public void Packets_too_short_to_tell_errors_apart_are_repaired_but_not_confirmed(int packetBytes, int errors, bool confirms)
    {
        SentFrame sent = Damage.Traffic(1000, 1.2, packetBytes, "mds:2", field: 256);
        SlotEquation[] wrong = sent.Garble(errors, new Random(1));
        using Frame frame = sent.ToFrame();
        using FrameDecoder decoder = Repairing(DecoderKind.Batched);
        DecodeResult result = decoder.Decode(frame);
        Assert.Equal(wrong, result.Suspects.ToArray());
        Assert.Equal((true, 1000, confirms), (result.EquationsAgree, sent.Check(result).Length, result.ConfirmedCount > 0));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Slots_that_share_a_payload_row_are_judged_separately(DecoderKind kind)
    {
        // Row 2 is user 0's packet, which the fourth slot claims for user 1.
        byte[] rows = [9, 9, 9, 9, 5, 6, 7, 8, 1, 2, 3, 4], before = [.. rows];
        using var frame = new Frame(GaloisField.Binary, packetBytes: 4, userCount: 2);
        frame.UsePayloadMemory(rows, stride: 4);
        foreach ((int user, int row) in ((int, int)[])[(0, 2), (0, 2), (0, 2), (1, 2), (1, 1), (1, 1)])
            frame.AddSlotInPlace([user], [1], row);

        using var decoder = new FrameDecoder(new DecoderOptions { Kind = kind, Repair = true, Verify = true });
        DecodeResult result = decoder.Decode(frame);
        Assert.Equal([new SlotEquation(3, 0)], result.Suspects.ToArray());
        Assert.Equal([3], result.ContradictingSlots.ToArray());
        Assert.Equal([1, 2, 3, 4, 5, 6, 7, 8], [.. result.GetPacket(0), .. result.GetPacket(1)]);
        Assert.Equal((true, 2), (result.EquationsAgree, result.ConfirmedCount));
        Assert.Equal(before, rows);
    }

    [Fact]
    public void Steps_of_wide_slots_that_fill_the_terms_are_traced_back()
    {
        const int Users = 700;
        var random = new Random(1);
        var sent = new SentFrame(GaloisField.Binary, packetBytes: 8, Users, random);
        for (int user = 0; user < Users + 60; user++)
        {
            int[] senders = [.. Enumerable.Range(0, Math.Min(user + 1, Users))];
            sent.Add(senders, [.. random.GetItems<uint>([0, 1], senders.Length - 1), 1]);
        }

        SlotEquation[] wrong = sent.Garble(3, random);
        using Frame frame = sent.ToFrame();
        using FrameDecoder decoder = Repairing(DecoderKind.Inactivation);
        DecodeResult result = decoder.Decode(frame);
        Assert.Equal(wrong.OrderBy(at => at.Slot), result.Suspects.ToArray());
        Assert.Equal((Users, Users), (sent.Check(result).Length, result.ConfirmedCount));
    }

    [Theory]
    [MemberData(nameof(Traffic))]
    public void Threads_change_nothing_and_a_warm_decoder_allocates_nothing(DecoderKind kind, string phy, long field, double load)
    {
        SentFrame sent = Damage.Traffic(3000, load, packetBytes: 32, phy, field);
        sent.Garble(5, new Random(6));
        using Frame frame = sent.ToFrame();
        using var threaded = new FrameDecoder(new DecoderOptions { Kind = kind, Repair = true, Threads = 3, Eagerness = 4096 });
        DecodeResult expected = threaded.Decode(frame);

        long native = NativeHeap.BytesOfCurrentThread;
        using (FrameDecoder decoder = Repairing(kind))
        {
            decoder.Decode(frame);
            (long, long) before = (GC.GetAllocatedBytesForCurrentThread(), decoder.WorkingBytes);
            DecodeResult result = decoder.Decode(frame);
            Assert.Equal(before, (GC.GetAllocatedBytesForCurrentThread(), decoder.WorkingBytes));
            Assert.Equal(expected.Suspects, result.Suspects);
            Assert.Equal(expected.Recovered(), result.Recovered());

            bool[] confirmed = new bool[3000];
            result.CopyConfirmed(confirmed);
            Assert.Equal(expected.Confirmed(), Enumerable.Range(0, 3000).Where(user => confirmed[user]));
        }

        Assert.Equal(native, NativeHeap.BytesOfCurrentThread);
    }

    [Fact]
    public void Without_payloads_it_tells_who_would_be_confirmed()
    {
        using var frame = new Frame(GaloisField.Binary, packetBytes: 0, userCount: 3);
        frame.AddSlot([0], [1], []);
        frame.AddSlot([0], [1], []);
        frame.AddSlot([0, 1], [1, 1], []);
        frame.AddSlot([2], [1, 1], []);
        using FrameDecoder decoder = Repairing(DecoderKind.Batched);
        Assert.Equal([0], decoder.Decode(frame).Confirmed());
    }

    [Fact]
    public void Misuse_throws()
    {
        Assert.Throws<ArgumentException>(() => Repairing(DecoderKind.Gaussian));
        Assert.Throws<ArgumentException>(() => Repairing(DecoderKind.Reference));
        using var frame = new Frame(GaloisField.Binary, packetBytes: 1, userCount: 1);
        using FrameDecoder plain = new(), decoder = Repairing(DecoderKind.Batched);
        DecodeResult unexamined = plain.Decode(frame), stale = decoder.Decode(frame), result = decoder.Decode(frame);
        Assert.Throws<InvalidOperationException>(() => unexamined.EquationsAgree);
        Assert.Throws<InvalidOperationException>(() => unexamined.Suspects.Length);
        Assert.Throws<InvalidOperationException>(() => unexamined.IsConfirmed(0));
        Assert.Throws<InvalidOperationException>(() => stale.Suspects.Length);
        Assert.True(stale.EquationsAgree);
        Assert.Throws<ArgumentOutOfRangeException>(() => result.IsConfirmed(1));
        Assert.Throws<ArgumentOutOfRangeException>(() => result.CopyConfirmed([]));
    }

    private static FrameDecoder Repairing(DecoderKind kind) => new(new DecoderOptions { Kind = kind, Repair = true });

    private static void AssertFails(SentFrame sent, DecoderKind kind)
    {
        using Frame frame = sent.ToFrame();
        using FrameDecoder decoder = Repairing(kind);
        DecodeResult result = decoder.Decode(frame);
        Assert.Equal((false, 0), (result.EquationsAgree, result.ConfirmedCount));
        Assert.NotEqual(0, result.WithheldCount);
        Assert.InRange(sent.WrongUsers(result).Length, 0, 1);
    }
}
