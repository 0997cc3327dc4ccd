using Ncsa.Kernels;

namespace Ncsa.Decode.Tests;

/// <summary>Once warm, nothing is allocated: neither on the managed heap nor in native memory.</summary>
public sealed class AllocationTests
{
    public static TheoryData<string, string, long, double> Traffic => new()
    {
        { "pnc:10", RandomFrames.StandardDegrees, 2, 1.8 },
        { "mds:2", "x^3", 256, 1.7 },
        { "random:3", "x^3", 5, 2.5 },
    };

    [Theory]
    [MemberData(nameof(Traffic))]
    public void Filling_and_decoding_a_frame_allocates_nothing(string phy, string degrees, long field, double load)
    {
        Recorded[] frames = Record(phy, degrees, field, load, users: 400, count: 4);
        using var frame = new Frame(GaloisField.Binary, 0);
        byte[] packets = new byte[400 * 24];
        foreach (DecoderKind kind in (DecoderKind[])[DecoderKind.Peeling, DecoderKind.Batched, DecoderKind.Inactivation])
        {
            using var decoder = new FrameDecoder(new DecoderOptions { Kind = kind });
            long recovered = 0;
            Assert.Equal((0, 0), AllocatedOnceWarm(() =>
            {
                foreach ((SentFrame sent, ulong[][] ids) in frames)
                {
                    frame.Reset(sent.Field, sent.PacketBytes, sent.Packets.Length);
                    foreach (SentSlot slot in sent.Slots)
                        frame.AddSlot(slot.Users, slot.Coefficients, slot.Payloads);
                    recovered += decoder.Decode(frame, packets).RecoveredCount;

                    frame.Reset(sent.Field, sent.PacketBytes);
                    for (int i = 0; i < ids.Length; i++)
                        frame.AddSlot(ids[i], sent.Slots[i].Coefficients, sent.Slots[i].Payloads);
                    recovered += decoder.Decode(frame).RecoveredCount;
                }
            }));
            Assert.True(recovered > 0);
        }
    }

    [Theory]
    [InlineData(100)]
    [InlineData(1500)]
    [InlineData(65_000)]
    public void One_frame_of_ids_is_enough_to_warm_a_frame(int users)
    {
        using var frame = new Frame(GaloisField.Binary, packetBytes: 0);
        long Fill()
        {
            frame.Clear();
            for (int user = 0; user < users; user++)
                frame.AddSlot([(ulong)user], [1], []);
            Assert.Equal(users, frame.UserCount);
            return NativeHeap.BytesOfCurrentThread;
        }

        Assert.Equal(Fill(), Fill());
    }

    // This sees the caller's thread, which runs the same code as the others. The bench counts them all.
    [Fact]
    public void Decoding_on_several_threads_allocates_nothing()
    {
        using Frame frame = RandomFrames.Generator(20_000, 1.65).Generate(0, packetBytes: 8);
        using var decoder = new FrameDecoder(new DecoderOptions { Threads = 4, Eagerness = 64 });
        Assert.Equal((0, 0), AllocatedOnceWarm(() => decoder.Decode(frame), repeats: 20));
    }

    [Theory]
    [MemberData(nameof(Traffic))]
    public void Streaming_allocates_nothing(string phy, string degrees, long field, double load)
    {
        Recorded[] frames = Record(phy, degrees, field, load, users: 400, count: 4);
        var options = new StreamingOptions { MaxUsers = 400, MaxSlots = 400, PacketCheck = (user, _) => user % 97 != 0 };
        using var stream = new StreamingDecoder(frames[0].Sent.Field, 24, options);
        long delivered = 0;
        Assert.Equal((0, 0), AllocatedOnceWarm(() =>
        {
            foreach (Recorded recorded in frames)
                delivered += recorded.Stream(stream);
        }));
        Assert.True(delivered > 0);
    }

    [Fact]
    [Trait("Size", "Large")]
    public void Substitution_allocates_nothing()
    {
        using Frame frame = RandomFrames.Generator(30_000, 1.8, "pnc:10", "x^3").Generate(0, packetBytes: 8);
        using var decoder = new FrameDecoder(new DecoderOptions { Kind = DecoderKind.Inactivation });
        Assert.NotEqual(0, decoder.Decode(frame).SubstitutedCount);
        Assert.Equal((0, 0), AllocatedOnceWarm(() => decoder.Decode(frame)));
    }

    [Fact]
    [Trait("Size", "Large")]
    public void A_million_small_frames_leave_memory_flat()
    {
        Recorded[] frames = Record("pnc:10", "x^2", 2, load: 1.6, users: 12, count: 1000);
        using var frame = new Frame(GaloisField.Binary, 0);
        using var decoder = new FrameDecoder(new DecoderOptions { Kind = DecoderKind.Inactivation });
        using var stream = new StreamingDecoder(GaloisField.Binary, 24, new StreamingOptions { MaxUsers = 12, MaxSlots = 8 });
        long difference = 0;
        Assert.Equal((0, 0), AllocatedOnceWarm(
            () =>
            {
                foreach (Recorded recorded in frames)
                    difference |= (long)decoder.Decode(recorded.Sent.Fill(frame)).RecoveredCount - recorded.Stream(stream);
            },
            repeats: 1000));
        Assert.Equal(0, difference);
    }

    [Fact]
    public void Disposal_returns_all_native_memory()
    {
        Recorded recorded = Record("pnc:10", RandomFrames.StandardDegrees, 2, 1.85, users: 400, count: 1)[0];
        long before = NativeHeap.BytesOfCurrentThread;
        foreach (DecoderKind kind in Enum.GetValues<DecoderKind>())
        {
            using Frame frame = recorded.Sent.ToFrame();
            using var decoder = new FrameDecoder(new DecoderOptions { Kind = kind, Verify = true });
            using var stream = new StreamingDecoder(frame.Field, 24, new StreamingOptions { MaxUsers = 400, MaxSlots = 400 });
            decoder.Decode(frame);
            recorded.Stream(stream);
            Assert.True(NativeHeap.BytesOfCurrentThread > before);
        }

        Assert.Equal(before, NativeHeap.BytesOfCurrentThread);
    }

    [Fact]
    public void The_capacity_of_a_streaming_decoder_reserves_nothing()
    {
        long native = NativeHeap.BytesOfCurrentThread, managed = GC.GetAllocatedBytesForCurrentThread();
        using var stream = new StreamingDecoder(
            GaloisField.Binary, 1024, new StreamingOptions { MaxUsers = Limits.MaxUsers, MaxSlots = Limits.MaxSlots });
        Assert.Equal(1, stream.AddSlot([ulong.MaxValue], [1], new byte[1024]).Count);
        Assert.InRange(NativeHeap.BytesOfCurrentThread - native + GC.GetAllocatedBytesForCurrentThread() - managed, 0, 1 << 20);
    }

    [Fact]
    public void A_streaming_decoder_keeps_little_spare_room_for_long_packets()
    {
        const int PacketBytes = 1 << 20;
        byte[] payload = new byte[PacketBytes];
        using var stream =
            new StreamingDecoder(GaloisField.Binary, PacketBytes, new StreamingOptions { MaxUsers = 1000, MaxSlots = 1000 });
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Equal(1, stream.AddSlot([7], [1], payload).Count);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, PacketBytes, 3 * PacketBytes);
    }

    // Written out as terms, these equations would take 150 MB, although their dense system is within the limit.
    [Fact]
    [Trait("Size", "Large")]
    public void The_memory_limit_of_inactivation_holds_for_wide_slots_of_many_equations()
    {
        const int Users = 1024, Equations = 64, Limit = 16 << 20;
        var random = new Random(1);
        int[] users = [.. Enumerable.Range(0, Users)];
        using var frame = new Frame(GaloisField.Binary, packetBytes: 0, Users);
        for (int slot = 0; slot < 400; slot++)
            frame.AddSlot(users, random.GetItems<uint>([0, 1], Users * Equations), []);

        using var decoder = new FrameDecoder(new DecoderOptions { Kind = DecoderKind.Inactivation, MaxDenseBytes = Limit });
        long before = NativeHeap.BytesOfCurrentThread;
        DecodeResult result = decoder.Decode(frame);
        Assert.InRange(NativeHeap.BytesOfCurrentThread - before, 0, 5 * Limit);
        Assert.Equal((StopReason.InactivationLimit, 0), (result.StopReason, result.RecoveredCount));

        using var roomy = new FrameDecoder(new DecoderOptions { Kind = DecoderKind.Inactivation });
        Assert.Equal(Users, roomy.Decode(frame).RecoveredCount);
    }

    // One equation is all the data, yet each of its other users would be inactivated and have its packet written.
    [Theory]
    [InlineData(100, true, StopReason.Finished, 1)]
    [InlineData(1000, true, StopReason.InactivationLimit, 0)]
    [InlineData(1000, false, StopReason.Finished, 0)]
    public void The_memory_limit_of_inactivation_counts_the_inactivated_packets(
        int users, bool canGain, StopReason expected, int recovered)
    {
        const int PacketBytes = 4096;
        using var frame = new Frame(GaloisField.Binary, PacketBytes, users);
        for (int first = 0; first < (canGain ? 2 : 1); first++)
        {
            int[] senders = [.. Enumerable.Range(first, users - first)];
            frame.AddSlot(senders, [.. senders.Select(_ => 1u)], new byte[PacketBytes]);
        }

        using var decoder = new FrameDecoder(new DecoderOptions { Kind = DecoderKind.Inactivation, MaxDenseBytes = 1 << 20 });
        DecodeResult result = decoder.Decode(frame);
        Assert.Equal((expected, recovered), (result.StopReason, result.RecoveredCount));
    }

    private static (long Managed, long Native) AllocatedOnceWarm(Action work, int repeats = 3)
    {
        work();
        work();
        long managed = GC.GetAllocatedBytesForCurrentThread(), native = NativeHeap.BytesOfCurrentThread;
        for (int i = 0; i < repeats; i++)
            work();
        return (GC.GetAllocatedBytesForCurrentThread() - managed, NativeHeap.BytesOfCurrentThread - native);
    }

    private static Recorded[] Record(string phy, string degrees, long field, double load, int users, int count)
    {
        Model.FrameGenerator generator = RandomFrames.Generator(users, load, phy, degrees, field);
        return
        [
            .. Enumerable.Range(0, count).Select(index =>
            {
                using Frame structure = generator.Generate(index, 0);
                SentFrame sent = new SentFrame(structure.Field, packetBytes: 24, users, new Random(index)).AddSlotsOf(structure);
                return new Recorded(sent, [.. sent.Slots.Select(slot => slot.Ids)]);
            }),
        ];
    }

    private sealed record Recorded(SentFrame Sent, ulong[][] Ids)
    {
        public int Stream(StreamingDecoder stream)
        {
            int delivered = 0;
            stream.Reset();
            for (int i = 0; i < Ids.Length; i++)
            {
                foreach (UserPacket packet in stream.AddSlot(Ids[i], Sent.Slots[i].Coefficients, Sent.Slots[i].Payloads))
                    delivered += packet.Packet.Length / Sent.PacketBytes;
            }

            return delivered + stream.Finish().Count;
        }
    }
}
