using System.Diagnostics.Metrics;
using Ncsa.Kernels;

namespace Ncsa.Decode.Tests;

/// <summary>What a .NET service expects: one shape of events, cancellation and counters.</summary>
public sealed class ServiceTests
{
    private static readonly StreamingOptions Streaming = new() { MaxUsers = 10_000, MaxSlots = 10_000 };

    [Fact]
    public async Task Every_decoder_gives_the_same_events_which_cross_an_await_and_then_go_stale()
    {
        SentSlot[] slots = [new([1], [1], [9]), new([2], [1], [0]), new([3, 4], [1, 1], [1])];
        PacketCheck check = (_, packet) => packet[0] != 0;
        using var frame = new Frame(GaloisField.Binary, 1);
        using var decoder = new FrameDecoder(new DecoderOptions { PacketCheck = check });
        using var stream = new StreamingDecoder(GaloisField.Binary, 1, Streaming with { PacketCheck = check });
        using var window = new WindowDecoder(GaloisField.Binary, 1, new() { Window = 5, PacketCheck = check });
        Array.ForEach(slots, slot => frame.AddSlot(slot.Ids, slot.Coefficients, slot.Payloads));
        SlotBatch batch = new SlotArrays(slots, packetBytes: 1).Batch(.., ids: true);
        DecodeEvents[] all = [decoder.Decode(frame).Events, stream.AddSlots(batch).Events, window.AddSlots(batch).Events];

        foreach (DecodeEvents events in all)
        {
            using var sink = new MemoryStream();
            foreach (RecoveredPacket packet in events.Recovered)
                await sink.WriteAsync(packet.Memory, TestContext.Current.CancellationToken);
            Assert.Equal([9], sink.ToArray());
            Assert.Equal(SentFrame.IdOf(1), events.Recovered[0].User);
            Assert.Equal(SentFrame.IdOf(2), Assert.Single(events.Rejected.ToArray()).User);
        }

        ulong[] lost = [SentFrame.IdOf(2), SentFrame.IdOf(3), SentFrame.IdOf(4)];
        foreach (DecodeEvents events in (DecodeEvents[])[all[0], stream.Finish().Events, window.Finish().Events])
            Assert.Equal(lost, events.Lost.ToArray().Select(each => each.User));
        decoder.Decode(frame);
        stream.Reset();
        Assert.All(all, events => Assert.Throws<InvalidOperationException>(() => events.Recovered[0]));
        Assert.All(all, events => Assert.Throws<InvalidOperationException>(() => events.Lost.Length));
    }

    [Fact]
    public void Stopping_a_window_tells_packets_in_flight_from_lost_ones()
    {
        using var window = new WindowDecoder(GaloisField.Binary, 0, new() { Window = 2, MaxPacketsPerCall = 1 });
        window.AddSlots(new SlotBatch
        {
            UserOffsets = [0, 1, 3, 4, 5],
            EquationOffsets = [0, 0, 2, 2, 2],
            Ids = [1, 2, 3, 4, 5],
            Coefficients = [1, 0, 0, 1],
        });
        DecodeEvents events = window.Stop();
        Assert.Equal([1UL], events.Lost.ToArray().Select(each => each.User));
        Assert.Equal([4UL, 5], events.Open.ToArray().Select(each => each.User));
        Assert.Equal((2, 1, 0, 0), (window.RecoveredCount, window.LostCount, window.OpenCount, window.WaitingCount));
    }

    [Theory]
    [InlineData(DecoderKind.Batched)]
    [InlineData(DecoderKind.Peeling)]
    [InlineData(DecoderKind.Inactivation)]
    public void A_decode_that_is_cancelled_halfway_leaves_the_decoder_usable(DecoderKind kind)
    {
        using var structure = RandomFrames.Generator(users: 2000, load: 0.8).Generate(0, packetBytes: 0);
        SentFrame sent = new SentFrame(GaloisField.Binary, 8, 2000, new Random(1)).AddSlotsOf(structure);
        using Frame frame = sent.ToFrame();
        using var source = new CancellationTokenSource();
        int judged = 0;
        using var decoder = new FrameDecoder(new DecoderOptions { Kind = kind, PacketCheck = CancelOnce });

        Assert.Throws<OperationCanceledException>(() => decoder.Decode(frame, source.Token));
        Assert.InRange(judged, 1, 1900);
        Assert.Equal(sent.Decode(kind), sent.Check(decoder.Decode(frame, TestContext.Current.CancellationToken)));

        bool CancelOnce(ulong user, ReadOnlySpan<byte> packet)
        {
            if (judged++ == 0)
                source.Cancel();
            return true;
        }
    }

    [Fact]
    public void A_stream_whose_finish_is_cancelled_keeps_its_packets_and_starts_again()
    {
        using var stream = new StreamingDecoder(GaloisField.Binary, 1, Streaming);
        UnlockedPackets first = stream.AddSlot([1], [1], [7]);
        Assert.Throws<OperationCanceledException>(() => stream.Finish(new CancellationToken(canceled: true)));
        Assert.Equal(7, first[0].Packet[0]);
        stream.Reset();
        Assert.Equal(1, stream.AddSlot([2], [1], [8]).Count);
    }

    [Fact]
    public void A_listener_counts_slots_packets_losses_and_the_backlog()
    {
        // Other tests decode meanwhile, on other threads.
        int thread = Environment.CurrentManagedThreadId;
        Dictionary<string, long> counts = [];
        using var listener = new MeterListener
        {
            InstrumentPublished = (instrument, self) =>
            {
                if (instrument.Meter.Name == "Ncsa")
                    self.EnableMeasurementEvents(instrument);
            },
        };
        listener.SetMeasurementEventCallback<long>((instrument, value, _, _) =>
        {
            if (Environment.CurrentManagedThreadId == thread)
                counts[instrument.Name] = counts.GetValueOrDefault(instrument.Name) + value;
        });
        listener.Start();

        using var window = new WindowDecoder(GaloisField.Binary, 0, new() { Window = 1, MaxPacketsPerCall = 1 });
        window.AddSlot([1, 2, 3, 4], [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0], []);
        window.AddSlot([5], [], []);
        listener.RecordObservableInstruments();
        window.Finish();
        Assert.Equal((2, 3, 2), (counts["ncsa.slots"], counts["ncsa.recovered"], counts["ncsa.lost"]));
        Assert.InRange(counts["ncsa.backlog"], 1, long.MaxValue);
    }
}
