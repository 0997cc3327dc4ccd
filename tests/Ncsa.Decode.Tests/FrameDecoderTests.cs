using Ncsa.Kernels;

namespace Ncsa.Decode.Tests;

public sealed class FrameDecoderTests
{
    public static TheoryData<DecoderKind> Kinds => [.. Enum.GetValues<DecoderKind>()];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void An_empty_frame_gives_nothing(DecoderKind kind)
    {
        using var decoder = new FrameDecoder(new DecoderOptions { Kind = kind });
        using Frame noUsers = new(GaloisField.Binary, 8), noSlots = new(GaloisField.Create(3), 8, 5);
        noUsers.AddSlot(ReadOnlySpan<ulong>.Empty, [], new byte[24]);
        foreach (Frame frame in (Frame[])[noUsers, noSlots])
        {
            DecodeResult result = decoder.Decode(frame);
            Assert.Equal((0, 0, StopReason.Finished), (result.RecoveredCount, result.Iterations, result.StopReason));
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_callers_buffer_gets_the_packets_and_zeros_for_the_rest_and_nothing_beyond(DecoderKind kind)
    {
        using var frame = new Frame(GaloisField.Binary, packetBytes: 2, userCount: 4);
        frame.AddSlot([1], [1], [1, 2]);
        frame.AddSlot([0, 1, 2], [1, 1, 1], [3, 4]);
        using var decoder = new FrameDecoder(new DecoderOptions { Kind = kind });
        byte[] packets = [9, 9, 9, 9, 9, 9, 9, 9, 9, 9];

        DecodeResult result = decoder.Decode(frame, packets.AsMemory(1));

        Assert.Equal([9, 0, 0, 1, 2, 0, 0, 0, 0, 9], packets);
        Assert.Equal([1, 2], result.GetPacket(1).ToArray());
    }

    [Theory]
    [InlineData(0, 0, StopReason.IterationLimit)]
    [InlineData(1, 1, StopReason.IterationLimit)]
    [InlineData(2, 2, StopReason.Finished)]
    [InlineData(3, 2, StopReason.Finished)]
    public void The_result_says_whether_the_cap_left_users_unknown(int cap, int recovered, StopReason reason)
    {
        using Frame frame = TwoIterations();
        using var decoder = new FrameDecoder(new DecoderOptions { MaxIterations = cap });
        DecodeResult result = decoder.Decode(frame);
        Assert.Equal((recovered, recovered, reason), (result.RecoveredCount, result.Iterations, result.StopReason));
    }

    [Fact]
    public void Options_that_make_no_sense_are_refused()
    {
        DecoderOptions[] bad =
        [
            new() { Kind = (DecoderKind)99 },
            new() { MaxIterations = -1 },
            new() { Kind = DecoderKind.Gaussian, MaxIterations = 3 },
            new() { Kind = DecoderKind.Inactivation, MaxIterations = 3 },
            new() { Threads = 0 },
            new() { Threads = Limits.MaxThreads + 1 },
            new() { MaxInactivated = -1 },
        ];
        Assert.All(bad, options => Assert.ThrowsAny<ArgumentException>(() => new FrameDecoder(options)));
    }

    [Fact]
    public void A_short_or_overlapping_buffer_is_refused_and_the_decoder_stays_usable()
    {
        byte[] memory = [1, 2, 3, 4, 0, 0, 0, 0];
        using var frame = new Frame(GaloisField.Binary, packetBytes: 2, userCount: 2);
        frame.UsePayloadMemory(memory.AsMemory(0, 4), stride: 2);
        frame.AddSlotInPlace([0, 1], [1, 0, 1, 1], 0);
        using var decoder = new FrameDecoder();
        DecodeResult earlier = decoder.Decode(frame);

        Assert.Contains("need 4 bytes", Assert.Throws<ArgumentException>(() => decoder.Decode(frame, new byte[3])).Message);
        Assert.Contains("need 4 bytes", Assert.Throws<ArgumentException>(() => decoder.Decode(frame, (byte[])null!)).Message);
        Assert.Contains("overlaps", Assert.Throws<ArgumentException>(() => decoder.Decode(frame, memory.AsMemory(3))).Message);
        Assert.Equal([2, 6], earlier.GetPacket(1).ToArray());

        decoder.Decode(frame, memory.AsMemory(4));
        Assert.Equal([1, 2, 3, 4, 1, 2, 2, 6], memory);
    }

    [Fact]
    public void A_result_refuses_what_it_does_not_know()
    {
        using Frame frame = TwoIterations();
        using var decoder = new FrameDecoder(new DecoderOptions { MaxIterations = 1 });
        DecodeResult result = decoder.Decode(frame);
        Assert.Throws<InvalidOperationException>(() => result.GetPacket(1).Length);
        Assert.Throws<InvalidOperationException>(() => result.ContradictingSlots.Length);
        Assert.Throws<ArgumentOutOfRangeException>(() => result.IsRecovered(2));
        Assert.Throws<ArgumentOutOfRangeException>(() => result.IsRecovered(-1));
        Assert.Throws<InvalidOperationException>(() => default(DecodeResult).IsRecovered(0));

        decoder.Decode(frame);
        Assert.Contains("stale", Assert.Throws<InvalidOperationException>(() => result.IsRecovered(0)).Message);
    }

    [Fact]
    public void Use_after_disposal_throws_and_a_packet_already_in_hand_stays_readable()
    {
        Frame frame = TwoIterations();
        var decoder = new FrameDecoder();
        DecodeResult result = decoder.Decode(frame);
        ReadOnlySpan<byte> packet = result.GetPacket(1);
        SlotEnumerator slots = frame.GetEnumerator();
        slots.MoveNext();

        decoder.Dispose();
        decoder.Dispose();
        GC.Collect();
        Assert.Equal([3], packet.ToArray());
        Assert.Throws<ObjectDisposedException>(() => decoder.Decode(frame));
        Assert.Throws<ObjectDisposedException>(() => result.IsRecovered(0));

        frame.Dispose();
        frame.Dispose();
        using var other = new FrameDecoder();
        Assert.Throws<ObjectDisposedException>(() => other.Decode(frame));
        Assert.Throws<ObjectDisposedException>(() => frame.AddSlot([0], [1], [1]));
        Assert.Throws<ObjectDisposedException>(frame.Clear);
        Assert.Throws<ObjectDisposedException>(() => frame.GetUserId(0));
        Assert.Throws<InvalidOperationException>(() => slots.Current.Degree);
        Assert.Throws<InvalidOperationException>(() => slots.MoveNext());
    }

    [Fact]
    public void A_frame_cannot_change_while_it_is_being_decoded()
    {
        using Frame frame = TwoIterations();
        using var decoder = new FrameDecoder();
        using var packets = new SpyingMemory(() =>
        {
            Assert.Throws<InvalidOperationException>(() => frame.AddSlot([0], [1], [1]));
            Assert.Throws<InvalidOperationException>(frame.Clear);
            Assert.Throws<InvalidOperationException>(frame.Dispose);
        });
        Assert.Equal(2, decoder.Decode(frame, packets.Memory).RecoveredCount);
        Assert.True(packets.WasPinned);
    }

    private static Frame TwoIterations()
    {
        var frame = new Frame(GaloisField.Binary, packetBytes: 1, userCount: 2);
        frame.AddSlot([0, 1], [1, 1], [6]);
        frame.AddSlot([0], [1], [5]);
        return frame;
    }

    /// <summary>Runs some code in the middle of a decode, when the decoder pins it.</summary>
    private sealed class SpyingMemory(Action onPin) : System.Buffers.MemoryManager<byte>
    {
        private readonly byte[] _bytes = new byte[2];

        public bool WasPinned { get; private set; }

        public override Span<byte> GetSpan() => _bytes;

        public override System.Buffers.MemoryHandle Pin(int elementIndex = 0)
        {
            onPin();
            WasPinned = true;
            return _bytes.AsMemory(elementIndex).Pin();
        }

        public override void Unpin()
        {
        }

        protected override void Dispose(bool disposing)
        {
        }
    }
}
