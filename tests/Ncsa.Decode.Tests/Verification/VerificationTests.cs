using Ncsa.Decode.Tests.Dense;
using Ncsa.Kernels;

namespace Ncsa.Decode.Tests.Verification;

public sealed class VerificationTests
{
    public static TheoryData<DecoderKind> Kinds => [.. Enum.GetValues<DecoderKind>()];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Reports_exactly_the_slots_that_have_no_solution_given_the_recovered_packets(DecoderKind kind)
    {
        var random = new Random(7);
        using FrameDecoder decoder = Verifying(kind);
        int reported = 0;
        foreach (long order in (long[])[2, 2, 2, 3, 4, 32, 251, 256, 1 << 16, 1L << 32])
        {
            foreach (double damage in (double[])[0, 0.02, 0.1, 0.5])
            {
                var field = GaloisField.Create(order);
                int users = random.Next(1, 60);
                using var sent = new PlainFrame(field, users, 4 * random.Next(1, 20), random);
                sent.AddRandomSlots(random.Next(users + 5), damage);

                DecodeResult result = decoder.Decode(sent.Frame);
                int[] expected =
                    [.. Enumerable.Range(0, sent.Frame.SlotCount).Where(slot => !Agrees(sent.SystemOf(slot), result))];
                Assert.Equal(expected, result.ContradictingSlots);
                Assert.True(damage > 0 || expected.Length == 0, "a sound frame contradicts its decoded packets");
                reported += expected.Length;
            }
        }
        Assert.True(reported > 50, "too few slots were damaged");
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_slot_can_contradict_itself_with_nobody_recovered(DecoderKind kind)
    {
        using var sent = new PlainFrame(GaloisField.Create(7), users: 12, packetBytes: 5, new Random(1));
        sent.AddSlot([0, 1], [[0, 0]], isDamaged: _ => true);
        sent.AddSlot([2, 3], [[1, 2], [1, 2]]);
        sent.AddSlot([4, 5], [[1, 2], [1, 2]], isDamaged: equation => equation == 1);
        sent.AddSlot([6, 7, 8], [[1, 1, 0], [0, 1, 1], [2, 5, 3]], isDamaged: equation => equation == 0);

        // Damage that no other equation covers cannot be seen.
        sent.AddSlot([9, 10, 11], [[1, 1, 0], [0, 1, 1]], isDamaged: _ => true);

        using FrameDecoder decoder = Verifying(kind);
        DecodeResult result = decoder.Decode(sent.Frame);
        Assert.Equal(0, result.RecoveredCount);
        Assert.Equal([0, 2, 3], result.ContradictingSlots.ToArray());
    }

    [Fact]
    public void A_frame_without_payloads_contradicts_nothing()
    {
        using var sent = new PlainFrame(GaloisField.Binary, users: 1, packetBytes: 1, new Random(1));
        sent.AddSlot([0], [[0]], isDamaged: _ => true);
        using FrameDecoder decoder = Verifying(DecoderKind.Batched);
        Assert.Equal([0], decoder.Decode(sent.Frame).ContradictingSlots.ToArray());

        sent.Frame.Reset(GaloisField.Binary, packetBytes: 0, userCount: 1);
        sent.Frame.AddSlot([0], [0], []);
        Assert.True(decoder.Decode(sent.Frame).ContradictingSlots.IsEmpty);
    }

    [Fact]
    public void An_unchecked_result_does_not_pass_for_a_clean_one()
    {
        using var frame = new Frame(GaloisField.Binary, packetBytes: 1, userCount: 1);
        using var decoder = new FrameDecoder();
        DecodeResult result = decoder.Decode(frame);
        Assert.Throws<InvalidOperationException>(() => result.ContradictingSlots.Length);
    }

    [Theory]
    [InlineData(DecoderKind.Peeling, 2)]
    [InlineData(DecoderKind.Batched, 2)]
    [InlineData(DecoderKind.Batched, 251)]
    [InlineData(DecoderKind.Inactivation, 2)]
    [InlineData(DecoderKind.Gaussian, 2)]
    [InlineData(DecoderKind.Gaussian, 256)]
    public void A_decoder_warmed_on_a_sound_frame_allocates_nothing_on_a_damaged_one(DecoderKind kind, long order)
    {
        using var sound = new PlainFrame(GaloisField.Create(order), users: 200, packetBytes: 24, new Random(3));
        using var damaged = new PlainFrame(GaloisField.Create(order), users: 200, packetBytes: 24, new Random(3));
        sound.AddRandomSlots(150);
        damaged.AddRandomSlots(150, damage: 0.3);
        using FrameDecoder decoder = Verifying(kind);
        decoder.Decode(sound.Frame);

        long before = GC.GetAllocatedBytesForCurrentThread();
        int reported = decoder.Decode(damaged.Frame).ContradictingSlots.Length;
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.True(reported > 0);
    }

    private static FrameDecoder Verifying(DecoderKind kind) => new(new DecoderOptions { Kind = kind, Verify = true });

    /// <summary>The definition: the slot's equations, and one more for each recovered user, have a solution.</summary>
    private static bool Agrees(PlainSystem slot, DecodeResult result)
    {
        foreach (int user in Enumerable.Range(0, result.UserCount).Where(result.IsRecovered))
        {
            uint[] alone = new uint[result.UserCount];
            alone[user] = 1;
            slot.Rows.Add((alone, result.GetPacket(user).ToArray()));
        }
        return slot.IsSolvable();
    }
}
