using Ncsa.Decode;
using Ncsa.Model;

namespace Ncsa.Analysis.Tests;

public class SimulatorTests
{
    [Fact]
    public void The_counts_are_those_of_decoding_each_regenerated_frame_with_its_payloads()
    {
        SimulationPlan plan = Plans.Sweep with { Traffic = [Plans.Sweep.Traffic[1]], MaxFrames = 60, ListedFailures = 5 };
        SimulationPoint point = plan.Run().Points[1];

        var generator = new FrameGenerator(plan.Traffic[0], plan.Seed);
        using var decoder = new FrameDecoder(new() { Kind = DecoderKind.Reference });
        List<(long Frame, int Degree, bool Lost)> users = [];
        for (int index = 0; index < 60; index++)
        {
            using Frame frame = generator.Generate(index, 3);
            int[] degrees = new int[frame.UserCount];
            foreach (Slot slot in frame)
            {
                for (int position = 0; position < slot.Degree; position++)
                    degrees[slot.GetUser(position)]++;
            }
            DecodeResult result = decoder.Decode(frame, TestContext.Current.CancellationToken);
            users.AddRange(degrees.Select((degree, user) => ((long)index, degree, !result.IsRecovered(user))));
        }

        long[] failed = [.. users.Where(user => user.Lost).Select(user => user.Frame).Distinct()];
        Assert.InRange(failed.Length, 6, 59);
        Assert.Equal((60, users.Count, failed.Length), (point.Frames, point.Users, point.FrameErrors));
        Assert.Equal(failed[..5], point.FailedFrames);
        Assert.Equal(users.Count(user => !user.Lost) / (60.0 * 29), point.Throughput);
        Assert.Equal(
            users.GroupBy(user => user.Degree).OrderBy(group => group.Key)
                .Select(group => new DegreeLoss(group.Key, group.Count(), group.Count(user => user.Lost))),
            point.ByDegree);
    }

    // With the reference decoder among them, frames are decoded one at a time.
    [Theory]
    [InlineData(null)]
    [InlineData(3)]
    public void Decoding_small_frames_side_by_side_changes_nothing(int? iterations)
    {
        SimulationPlan plan = Plans.Sweep with { MaxIterations = iterations, Shard = new(1, 2), ListedFailures = 1000 };
        static IEnumerable<string> Counts(SimulationResult result) => result.Points
            .Where(point => point.Decoder != DecoderKind.Reference)
            .Select(point => $"{point.LossRate} {string.Join(',', point.ByDegree)} {string.Join(',', point.FailedFrames)}");
        Assert.Equal(Counts((plan with { Decoders = [.. plan.Decoders, DecoderKind.Reference] }).Run()), Counts(plan.Run()));
    }

    [Fact]
    public void A_point_ends_at_the_first_look_that_finds_enough_errors_for_every_decoder()
    {
        var points = (Plans.Sweep with { MaxFrameErrors = 20 }).Run().Points
            .Where(point => point.Decoder == DecoderKind.Batched).ToArray();
        Assert.Equal([SimulationStop.Frames, SimulationStop.Errors, SimulationStop.Errors], points.Select(point => point.Stop));
        Assert.Equal(300, points[0].Frames);

        long[] looks = [20, 30, 45, 68, 102, 153, 230];
        long[] failed = [.. (Plans.Sweep with { ListedFailures = 20 }).Run().Points[3].FailedFrames];
        Assert.Equal(looks.First(frames => frames > failed[19]), points[1].Frames);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(20L)]
    public void The_number_of_threads_changes_nothing(long? errors)
    {
        SimulationPlan plan = Plans.Sweep with { MaxFrameErrors = errors };
        string alone = plan.Run(threads: 1).Text();
        Assert.All([2, 7], threads => Assert.Equal(alone, plan.Run(threads).Text()));
    }

    [Theory]
    [InlineData(null)]
    [InlineData(20L)]
    public void Stopping_saving_and_resuming_changes_nothing(long? errors)
    {
        SimulationPlan plan = Plans.Sweep with { MaxFrameErrors = errors, MaxFrames = 700 };
        string? saved = null;
        int runs = 0;
        for (bool more = true; more; runs++)
        {
            using var simulator = new Simulator(plan, threads: 1 + runs % 3);
            if (saved is not null)
                simulator.Resume(Plans.Read(saved));
            more = simulator.Advance(TimeSpan.Zero, TestContext.Current.CancellationToken);
            saved = simulator.Result.Text();
        }
        Assert.InRange(runs, 6, 100);
        Assert.Equal(plan.Run().Text(), saved);
    }

    [Fact]
    public void A_finished_run_can_be_extended_but_not_changed()
    {
        SimulationPlan plan = Plans.Sweep with { MaxFrameErrors = 20 };
        using var simulator = new Simulator(plan);
        simulator.Resume((plan with { MaxFrames = 50 }).Run());
        Assert.Equal(plan.Run().Text(), simulator.Run(TestContext.Current.CancellationToken).Text());

        string Refusal(SimulationPlan other) => Assert.Throws<ArgumentException>(() => simulator.Resume(other.Run())).Message;
        Assert.Contains("seed is 8, not 7", Refusal(plan with { Seed = 8 }));
        Assert.Contains("shard is 1/2, not 0/1", Refusal(plan with { Shard = new(1, 2) }));
    }

    [Fact]
    public void Progress_is_the_share_of_the_work_done()
    {
        using var simulator = new Simulator(Plans.Of("xor", "x^3", 50, [0.5, 0.6], frames: 20));
        Assert.Equal(0, simulator.Progress);
        simulator.Advance(TimeSpan.MaxValue, TestContext.Current.CancellationToken);
        Assert.Equal(0.5, simulator.Progress);
        simulator.Run(TestContext.Current.CancellationToken);
        Assert.Equal(1, simulator.Progress);
    }

    [Fact]
    public void A_plan_that_cannot_run_is_refused()
    {
        SimulationPlan plan = Plans.Sweep;
        SimulationPlan[] bad =
        [
            plan with { Traffic = [] },
            plan with { Traffic = [.. plan.Traffic, .. Plans.Of("xor", Plans.Standard, 40, [1], 1, Arrivals.Poisson).Traffic] },
            plan with { Decoders = [] },
            plan with { Decoders = [DecoderKind.Gaussian], MaxIterations = 3 },
            plan with { MaxFrames = 0 },
            plan with { MaxFrameErrors = 0 },
        ];
        Assert.All(bad, each => Assert.Throws<ArgumentException>(() => new Simulator(each)));
    }

    [Fact]
    public void A_frame_that_cannot_be_generated_surfaces_as_itself()
    {
        var layer = PhysicalLayer.Parse("mds:2", Kernels.GaloisField.Create(16));
        var plan = new SimulationPlan { Traffic = [new(layer, DegreeDistribution.Regular(3), 100, 10)], MaxFrames = 10 };
        Assert.Throws<TrafficException>(() => plan.Run());
    }
}
