using Ncsa.Decode;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Analysis.Tests;

public class RunSimulationTests
{
    private static readonly SimulationPlan Sweep = Plan("pnc:10", "0.3x^2+0.7x^3", [0.8, 1.5, 2.1], 400, 30, runs: 12);

    // Sandgren's simulator gave these delays, and a loss of 3 to 4 in 100,000 at both loads.
    [Theory]
    [Trait("Size", "Large")]
    [InlineData(0.5, 34.2)]
    [InlineData(0.7, 70.1)]
    public void Delay_and_loss_agree_with_an_outside_simulator(double load, double meanDelay)
    {
        SimulationPlan plan = Plan("xor", "x^3", [load], 1_000_000, 200, runs: 6, FirstCopy.Now);
        SimulationPoint point = (plan with { Window = 1000 }).Run().Points[0];
        Assert.Equal(meanDelay, point.MeanDelay, 0.01 * meanDelay);
        Assert.InRange(point.LossRate.Value, 1.5e-5, 6e-5);
    }

    // Slotted ALOHA: a packet gets through at once if it is alone, and otherwise never.
    [Fact]
    public void A_packet_recovered_on_arrival_has_a_delay_of_one()
    {
        SimulationPoint point = Plan("xor", "x", [1], 20_000, 5, runs: 5, FirstCopy.Now).Run().Points[0];
        Assert.Equal((1, 1, 1), (point.MeanDelay, point.MedianDelay, point.P99Delay));
        Assert.Equal(1 - Math.Exp(-1), point.LossRate.Value, 0.01);
        Assert.Equal((point.Users - point.Lost) / (5 * 20_004.0), point.Throughput);
    }

    // Windows shorter than the span forget a packet between its copies, and must still count its user once.
    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(60)]
    [InlineData(100_000)]
    public void Losses_and_delays_are_those_of_a_decoder_fed_slot_by_slot(int window)
    {
        SimulationPlan plan = Plan("pnc:10", "0.3x^2+0.7x^3", [1.4], 3000, 30, runs: 1) with { Window = window };
        var generator = new RunGenerator(plan.AsynchronousTraffic[0], plan.Seed);
        using var decoder = new WindowDecoder(GaloisField.Binary, 0, new() { Window = window });
        List<Arrival> arrivals = [];
        Dictionary<int, long> delayOf = [];
        generator.Begin(0, 0);
        for (int slot = 0; generator.TryNext(1, out SlotBatch slots); slot++)
        {
            arrivals.AddRange(generator.Arrivals);
            WindowEvents events = decoder.AddSlots(slots);
            for (int i = 0; i < events.RecoveredCount; i++)
                delayOf.TryAdd((int)events.GetPacket(i).User, slot - arrivals[(int)events.GetPacket(i).User].Slot + 1);
        }

        long[] delays = [.. delayOf.Values.Order()];
        SimulationPoint point = plan.Run().Points[0];
        Assert.Equal((arrivals.Count, arrivals.Count - delays.Length), (point.Users, point.Lost));
        Assert.Equal(
            arrivals.Where((arrival, user) => arrival.DegreeClass == 0 && !delayOf.ContainsKey(user)).Count(),
            point.ByDegree[0].Lost);
        Assert.Equal(delays.Average(), point.MeanDelay, 1e-9);
        Assert.Equal(delays[(delays.Length - 1) / 2], point.MedianDelay);
        Assert.Equal(delays[((99 * delays.Length) - 1) / 100], point.P99Delay);
    }

    [Fact]
    public void Long_delays_are_kept_to_a_twentieth_of_a_per_cent()
    {
        foreach (long delay in new[] { 1, 2047, 2048, 4095, 4096, 4097, 8191, 8192, 123_456, 26_000_000 })
        {
            long[] counts = new long[DelayTally.BinOf(delay) + 1];
            counts[^1] = 1;
            Assert.InRange(new DelayTally(0, counts).Percentile(50), delay, delay < 4096 ? delay : 1.0005 * delay);
        }
    }

    [Fact]
    public void Threads_shards_and_resuming_change_nothing()
    {
        SimulationPlan plan = Sweep with { MaxFrameErrors = 4 };
        string whole = plan.Run(threads: 1).Text();
        Assert.Equal(whole, plan.Run(threads: 3).Text());
        var shards = Enumerable.Range(0, 3).Select(i => ($"{i}", Plans.Read((plan with { Shard = new(i, 3) }).Run().Text())));
        Assert.Equal(whole, SimulationResult.Merge([.. shards]).Text());

        using var resumed = new Simulator(plan);
        resumed.Resume(Plans.Read((plan with { MaxFrames = 3 }).Run().Text()));
        Assert.Equal(whole, resumed.Run(TestContext.Current.CancellationToken).Text());
        SimulationResult other = (plan with { Window = 20 }).Run();
        Assert.Contains("window is 20, not 150", Assert.Throws<ArgumentException>(() => resumed.Resume(other)).Message);
    }

    [Fact]
    public void A_cancelled_run_is_given_up_and_not_counted()
    {
        using var simulator = new Simulator(Plan("xor", "x^3", [0.5], 2_000_000_000, 100, runs: 2), threads: 2);
        Assert.True(simulator.Advance(TimeSpan.FromHours(1), new CancellationToken(canceled: true)));
        Assert.Equal((0, 0), (simulator.FramesDone, Plans.Read(simulator.Result.Text()).Points[0].Users));
    }

    [Theory]
    [InlineData("\"version\":2", "\"version\":1", "version 1")]
    [InlineData("\"version\":2", "\"version\":4", "version 4")]
    [InlineData("\"counts\":[0", "\"counts\":[1", "do not fit")]
    [InlineData("\"delays\":", "\"other\":", "do not fit")]
    [InlineData("\"span\":30", "\"span\":0", "span")]
    public void A_damaged_result_file_is_refused(string good, string bad, string reason) => Assert.Contains(
        reason, Assert.Throws<InvalidDataException>(() => Plans.Read(Sweep.Run().Text().Replace(good, bad))).Message);

    [Fact]
    public void A_plan_that_mixes_frames_and_runs_is_refused()
    {
        static void Refused(SimulationPlan plan, string reason) =>
            Assert.Contains(reason, Assert.Throws<ArgumentException>(() => new Simulator(plan)).Message);
        Refused(Sweep with { Traffic = Plans.Sweep.Traffic }, "not both");
        Refused(Plans.Sweep with { Window = 10 }, "A window is for");
        Refused(Sweep with { Window = 0 }, "at least one slot");
        Refused(Sweep with { Decoders = [DecoderKind.Inactivation] }, "no other decoder");
        AsynchronousTraffic longerSpan = Plan("pnc:10", "0.3x^2+0.7x^3", [1], 400, 31, runs: 1).AsynchronousTraffic[0];
        Refused(Sweep with { AsynchronousTraffic = [.. Sweep.AsynchronousTraffic, longerSpan] }, "may differ only");
    }

    private static SimulationPlan Plan(
        string layer, string degrees, double[] loads, int slots, int span, long runs, FirstCopy firstCopy = default) => new()
        {
            AsynchronousTraffic = [.. loads.Select(load => new AsynchronousTraffic(
                PhysicalLayer.Parse(layer), DegreeDistribution.Parse(degrees), load, slots, span, firstCopy))],
            MaxFrames = runs,
            Seed = 7,
        };
}
