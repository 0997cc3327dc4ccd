using System.Security.Cryptography;

namespace Ncsa.Decode.Tests;

[Trait("Size", "Large")]
public sealed class ThreadingTests
{
    // Payloads are random, so the equations contradict each other, and the packets tell which slot was used for each user.
    [Theory]
    [InlineData("pnc:10", RandomFrames.StandardDegrees, 2, 500_000, 1.65, DecoderKind.Batched)]
    [InlineData("pnc:10", RandomFrames.StandardDegrees, 2, 120_000, 1.73, DecoderKind.Inactivation)]
    [InlineData("xor", "0.5x^2+0.28x^3+0.22x^8", 2, 100_000, 0.9, DecoderKind.Peeling)]
    [InlineData("mds:2", "x^3", 256, 120_000, 1.5, DecoderKind.Batched)]
    [InlineData("random:14", "x^2", 256, 150_000, 8.5, DecoderKind.Batched)]
    public void The_result_is_identical_for_any_number_of_threads(
        string phy, string degrees, long field, int users, double load, DecoderKind kind)
    {
        using Frame frame =
            WithRandomPayloads(RandomFrames.Generator(users, load, phy, degrees, field).Generate(0, packetBytes: 0));
        byte[] packets = new byte[users * frame.PacketBytes];
        (int, int, long, string)? expected = null;
        foreach (int threads in (int[])[1, 2, 3, 7, 64])
        {
            using var decoder = new FrameDecoder(new DecoderOptions { Kind = kind, Threads = threads, Eagerness = 16 });
            for (int repeat = 0; repeat < (threads == 7 ? 3 : 1); repeat++)
            {
                Array.Fill(packets, (byte)threads);
                DecodeResult result = decoder.Decode(frame, packets);
                string digest = Convert.ToHexString(SHA256.HashData(packets));
                var actual = (result.RecoveredCount, result.Iterations, result.RowOperations, digest);
                Assert.InRange(result.RecoveredCount, 0.9 * users, users);
                Assert.Equal(expected ??= actual, actual);
            }
        }
    }

    [Fact]
    public void Threads_give_the_packets_that_were_sent()
    {
        Model.FrameGenerator generator = RandomFrames.Generator(400_000, 1.65);
        using Frame frame = generator.Generate(0, packetBytes: 128);
        using var decoder = new FrameDecoder(new DecoderOptions { Threads = 5 });
        DecodeResult result = decoder.Decode(frame);
        byte[] sent = new byte[frame.PacketBytes];
        Assert.InRange(result.RecoveredCount, 399_600, 400_000);
        Assert.DoesNotContain(Enumerable.Range(0, frame.UserCount).Where(result.IsRecovered), user =>
        {
            generator.GetPacket(0, user, sent);
            return !result.GetPacket(user).SequenceEqual(sent);
        });
    }

    [Fact]
    public void Every_part_of_every_job_runs_once_with_more_threads_than_cores()
    {
        using var team = new WorkerTeam(16);
        var job = new Job(new int[16]);
        int[] expected = new int[16];
        var random = new Random(1);
        for (int round = 0; round < 5000; round++)
        {
            int parts = random.Next(1, 17);
            team.Run(job, parts);
            for (int part = 0; part < parts; part++)
                expected[part]++;
            Assert.True(expected.AsSpan().SequenceEqual(job.Runs));

            // Long enough for the workers to fall asleep.
            if (round % 250 == 0)
                Thread.Sleep(2);
        }
    }

    [Fact]
    public void A_failure_in_one_part_reaches_the_caller_after_all_parts_have_run()
    {
        using var team = new WorkerTeam(4);
        var job = new Job(new int[2]);
        Assert.Throws<IndexOutOfRangeException>(() => team.Run(job, 4));
        team.Run(job, 2);
        Assert.Equal([2, 2], job.Runs);
    }

    [Fact]
    public void Idle_workers_sleep_and_end_with_their_team()
    {
        var team = new WorkerTeam(2);
        var meeting = new Meeting();
        team.Run(meeting, 2);
        Thread worker = meeting.Worker!;
        Assert.True(SpinWait.SpinUntil(() => worker.ThreadState.HasFlag(ThreadState.WaitSleepJoin), TimeSpan.FromMinutes(1)));
        team.Dispose();
        Assert.True(worker.Join(TimeSpan.FromMinutes(1)));
    }

    [Fact]
    public void Several_decoders_may_read_one_frame_at_once()
    {
        using Frame frame = RandomFrames.Generator(20_000, 1.6).Generate(0, packetBytes: 16);
        int[] recovered = new int[8];
        Parallel.For(0, recovered.Length, i =>
        {
            using var decoder = new FrameDecoder();
            recovered[i] = decoder.Decode(frame).RecoveredCount;
        });
        Assert.InRange(Assert.Single(recovered.Distinct()), 19_900, 20_000);
    }

    private static Frame WithRandomPayloads(Frame structure)
    {
        using (structure)
        {
            var frame = new Frame(structure.Field, packetBytes: 8, structure.UserCount);
            var random = new Random(1);
            foreach (Slot slot in structure)
            {
                byte[] payloads = new byte[8 * slot.EquationCount];
                random.NextBytes(payloads);
                int degree = slot.Degree;
                frame.AddSlot(
                    [.. Enumerable.Range(0, degree).Select(slot.GetUser)],
                    [.. Enumerable.Range(0, degree * slot.EquationCount).Select(
                        i => slot.GetCoefficient(i / degree, i % degree))],
                    payloads);
            }

            return frame;
        }
    }

    private sealed record Job(int[] Runs) : IParallelJob
    {
        public void Execute(int part) => Runs[part]++;
    }

    /// <summary>Holds the caller in its own part until a worker has taken the other.</summary>
    private sealed class Meeting : IParallelJob
    {
        private volatile Thread? _worker;

        public Thread? Worker => _worker;

        public void Execute(int part)
        {
            if (part == 1)
                _worker = Thread.CurrentThread;
            SpinWait.SpinUntil(() => _worker is not null, TimeSpan.FromMinutes(1));
        }
    }
}
