using System.Runtime.Intrinsics;
using Ncsa.Decode;

namespace Ncsa.Model.Tests;

/// <summary>Faded frames through the decoder's retries.</summary>
public sealed class RadioTests
{
    public static TheoryData<string, double> Layers =>
        new() { { "capture:15:3", 1.5 }, { "capture:10:-6", 7 }, { "cf:15:3", 2.1 } };

    [Theory]
    [MemberData(nameof(Layers))]
    public void Retries_in_any_order_end_at_the_same_users(string phy, double load)
    {
        var traffic = Traffic.FromSlots(PhysicalLayer.Parse(phy), DegreeDistribution.Regular(3), slots: 60, load);
        var generator = new FrameGenerator(traffic);
        using var radio = new FrameRadio(traffic);
        using var decoder = new FrameDecoder(new() { Kind = DecoderKind.Reference });
        HashSet<int> counts = [];
        for (long index = 0; index < 12; index++)
        {
            SlotBatch slots = generator.GenerateSlots(index, out int users);
            bool[] expected = Sweep((FadingLayer)traffic.PhysicalLayer, slots, index, users);
            generator.Transmit(index, radio);
            Assert.Equal(expected, radio.Recovered);

            using Frame joined = generator.Generate(index, packetBytes: 0);
            Assert.Equal(expected, Enumerable.Range(0, traffic.Users).Select(decoder.Decode(joined).IsRecovered));
            counts.Add(expected.Count(true));
        }
        Assert.InRange(counts.Count, 3, 12);
    }

    [Theory]
    [MemberData(nameof(Layers))]
    public void A_warm_radio_allocates_nothing(string phy, double load)
    {
        var traffic = Traffic.FromSlots(PhysicalLayer.Parse(phy), DegreeDistribution.Regular(3), slots: 60, load);
        var generator = new FrameGenerator(traffic);
        using var radio = new FrameRadio(traffic);
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (long index = 0; index < 20; index++)
                generator.Transmit(index, radio);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.NotEqual(0, Allocated());
        Assert.Equal(0, Allocated());
    }

    /// <summary>With no decoder: demodulates every slot, until none gives a packet.</summary>
    private static bool[] Sweep(FadingLayer layer, SlotBatch slots, long index, int userCount)
    {
        var (fading, demodulator, known) = (new GainStream(), new Demodulator(layer), new bool[userCount]);
        for (int before = -1; before < known.Count(true);)
        {
            before = known.Count(true);
            fading.Begin(seed: 1, index);
            for (int slot = 0; slot < slots.SlotCount; slot++)
            {
                ReadOnlySpan<int> users = slots.Users[slots.UserOffsets[slot]..slots.UserOffsets[slot + 1]];
                if (users.IsEmpty)
                    continue;
                var gains = new SlotGains(new Vector256<float>[SlotGains.VectorsFor(users.Length)], users.Length);
                fading.Fill(gains);
                for (int i = 0; i < users.Length; i++)
                    gains.Powers[i] *= known[users[i]] ? 0 : 1;
                demodulator.Demodulate(gains);
                for (int i = 0; i < users.Length; i++)
                    known[users[i]] = gains.Powers[i] == 0;
            }
        }
        return known;
    }
}
