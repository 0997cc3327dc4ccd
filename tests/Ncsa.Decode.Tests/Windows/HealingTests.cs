using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Decode.Tests;

public sealed class HealingTests
{
    private const int Span = 300, Window = 1500, Slots = 9000, PacketBytes = 16;

    public enum Damage
    {
        None,
        FlippedBit,
        MissedUser,
        UserWhoNeverSent,
    }

    [Theory]
    [InlineData(Damage.FlippedBit, 1.5)]
    [InlineData(Damage.MissedUser, 1.5)]
    [InlineData(Damage.UserWhoNeverSent, 1.5)]
    [InlineData(Damage.FlippedBit, 1.66)]
    [Trait("Size", "Large")]
    public void Damage_is_reported_within_a_window_and_is_gone_after_two(Damage damage, double load)
    {
        int spread = 0;
        for (int seed = 0; seed < 10; seed++)
        {
            int at = 2000 + (37 * seed);
            Run sound = Receive(seed, load, Damage.None, [], verify: true);
            Run blind = Receive(seed, load, damage, [at], verify: false);
            Run healed = Receive(seed, load, damage, [at], verify: true);
            Assert.Empty(sound.Contradictions);
            Assert.DoesNotContain(healed.Wrong, slot => slot > at + (2 * Window));
            Assert.InRange(healed.Right, sound.Right - 100, sound.Right);
            if (blind.Wrong.Exists(slot => slot > at + (2 * Window)))
            {
                Assert.InRange(healed.Contradictions[0], at, at + Window);
                spread++;
            }
        }

        Assert.InRange(spread, damage == Damage.UserWhoNeverSent ? 0 : 3, 10);
    }

    // Too much for repair, so that fences go up.
    [Theory]
    [InlineData(Damage.FlippedBit, int.MaxValue, false)]
    [InlineData(Damage.MissedUser, 3, true)]
    public void A_long_burst_of_damage_is_gone_two_windows_after_it(Damage damage, int cap, bool retries)
    {
        int[] burst = [.. Enumerable.Range(0, 400).Select(i => 1000 + (3 * i))];
        Run run = Receive(seed: 1, load: 1.4, damage, burst, verify: true, cap, retries);
        Assert.NotEmpty(run.Contradictions);
        Assert.DoesNotContain(run.Wrong, slot => slot > burst[^1] + (2 * Window));
        Assert.InRange(run.Right, 0.75 * 1.4 * Slots, 1.4 * Slots);
    }

    [Fact]
    public void Sound_slots_give_the_same_packets_as_without_verifying()
    {
        for (int seed = 0; seed < 40; seed++)
        {
            var sent = new SentStream(seed);
            using var plain = new WindowDecoder(sent.Field, sent.PacketBytes, new() { Window = sent.Window });
            using var verifying = new WindowDecoder(sent.Field, sent.PacketBytes, plain.Options with { Verify = true });
            var arrays = new SlotArrays(sent.Slots, sent.PacketBytes);
            foreach (Range slots in arrays.Cuts(new Random(seed), longest: 20))
            {
                SlotBatch batch = arrays.Batch(slots);
                Assert.Equal(Outcome.Of(plain.AddSlots(batch).Events), Outcome.Of(verifying.AddSlots(batch).Events));
            }

            Assert.Equal(0, verifying.ContradictionCount);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_retry_or_a_slot_that_contradicts_is_named(bool checks)
    {
        var options =
            new WindowOptions { Window = 9, Verify = true, Retries = true, PacketCheck = checks ? (_, _) => true : null };
        using var decoder = new WindowDecoder(GaloisField.Binary, packetBytes: 1, options);
        decoder.AddSlot([1], [1], [5]);
        Assert.Equal([1], decoder.AddSlot([1], [1], [4]).Events.ContradictingSlots.ToArray());
        decoder.AddSlot([2, 3], [1, 1], [7]);
        Assert.Equal([2], decoder.AddEquations(2, [1, 1], [6]).ContradictingSlots.ToArray());

        // User 1 was delivered, so it is not lost even if it was forgotten.
        Assert.Equal([2UL, 3], decoder.Finish().Lost.ToArray().Select(lost => lost.User));
        Assert.Equal((1, 2, 0), (decoder.RecoveredCount, decoder.ContradictionCount, decoder.WaitingCount));
    }

    [Fact]
    public void Slots_that_take_the_place_of_healed_ones_are_not_held_against_them()
    {
        using var decoder = new WindowDecoder(GaloisField.Binary, PacketBytes, new() { Window = 16, Verify = true });
        foreach (byte value in (byte[])[1, 1, 2])
            decoder.AddSlot([1], [1], Packet(value));
        decoder.Finish();
        decoder.AddSlots(new SlotArrays(
            [new([.. Enumerable.Range(0, 16)], [.. Enumerable.Repeat(1u, 16)], Packet(3)), new([20, 21], [1, 1], Packet(4))],
            PacketBytes).Batch(..));
        Assert.Equal(2, decoder.AddSlot([20], [1], Packet(5)).RecoveredCount);
        Assert.Equal(1, decoder.ContradictionCount);
    }

    [Fact]
    public void Repair_keeps_the_sound_packets_of_a_batch_and_the_slots_that_wait()
    {
        using var decoder =
            new WindowDecoder(GaloisField.Binary, PacketBytes, new() { Window = 4, Verify = true, Retries = true });
        decoder.AddSlot([1, 2], [1, 1], Packet(3));
        var slots = new SlotArrays(
            [new([1], [1], Packet(1)), new([3], [1], Packet(7)), new([3], [1], Packet(8)), new([4, 5], [1, 1], Packet(9))],
            PacketBytes);
        Assert.Equal([1UL, 2], Outcome.Of(decoder.AddSlots(slots.Batch(..)).Events).Select(each => each.User));

        Assert.Equal([1], decoder.AddEquations(1, [1], Packet(6)).ContradictingSlots.ToArray());
        Assert.Equal(2, decoder.AddSlot([4], [1], Packet(1)).RecoveredCount);
    }

    private static byte[] Packet(byte value) => [.. Enumerable.Repeat(value, PacketBytes)];

    /// <summary>Decodes a run in which the first slot with users and equations at or after each place is damaged.</summary>
    private static Run Receive(
        int seed, double load, Damage damage, int[] places, bool verify, int cap = int.MaxValue, bool retries = false)
    {
        var generator = new RunGenerator(new(PhysicalLayer.Parse("pnc:10"), DegreeDistribution.Regular(3), load, Slots, Span));
        var options = new WindowOptions { Window = Window, Verify = verify, MaxPacketsPerCall = cap, Retries = retries };
        using var decoder = new WindowDecoder(GaloisField.Binary, PacketBytes, options);
        var run = new Run();
        HashSet<ulong> reported = [];
        byte[] sent = new byte[PacketBytes];
        generator.Begin(seed, PacketBytes);
        for (int damaged = 0; generator.TryNext(maxSlots: 1, out SlotBatch slot);)
        {
            List<ulong> ids = [.. slot.Ids];
            uint[][] equations = [.. slot.Coefficients.ToArray().Select(c => (uint)c).Chunk(Math.Max(ids.Count, 1))];
            byte[] payloads = [.. slot.Payloads.ToArray().Cast<byte>()];
            if (damaged < places.Length && decoder.NextSlot >= places[damaged] && ids.Count > 1 && equations.Length > 0)
            {
                damaged++;
                payloads[seed] ^= (byte)(damage == Damage.FlippedBit ? 1 << (damaged % 8) : 0);
                if (damage == Damage.MissedUser)
                    (ids, equations) = (ids[1..], [.. equations.Select(row => row[1..])]);
                if (damage == Damage.UserWhoNeverSent)
                    (ids, equations) = ([.. ids, ids.Max() + 1], [.. equations.Select(row => (uint[])[.. row, 1])]);
            }

            Take(decoder.AddSlot([.. ids], [.. equations.SelectMany(row => row)], payloads).Events);
        }

        Take(decoder.Finish().Events);
        Assert.Equal((0, reported.Count), (decoder.WaitingCount, decoder.RecoveredCount + decoder.LostCount));
        return run;

        void Take(DecodeEvents events)
        {
            if (!events.ContradictingSlots.IsEmpty)
                run.Contradictions.Add(decoder.NextSlot - 1);
            foreach (LostPacket lost in events.Lost)
                Assert.True(reported.Add(lost.User));
            foreach (RecoveredPacket packet in events.Recovered)
            {
                Assert.True(reported.Add(packet.User));
                generator.GetPacket(seed, (long)packet.User, sent);
                if (packet.Packet.SequenceEqual(sent))
                    run.Right++;
                else
                    run.Wrong.Add(packet.Slot);
            }
        }
    }

    private sealed class Run
    {
        public int Right { get; set; }

        /// <summary>The slots at which wrong packets were delivered.</summary>
        public List<long> Wrong { get; } = [];

        /// <summary>The slots at which contradictions were reported.</summary>
        public List<long> Contradictions { get; } = [];
    }
}
