using System.Diagnostics;
using System.Text.Json;
using CommunityToolkit.HighPerformance;
using Ncsa.Decode;
using Ncsa.Kernels;
using Ncsa.Model;

namespace Ncsa.Benchmarks;

/// <summary>What repair costs on the <c>million</c> workload, and the packets spoilt with and without it.</summary>
internal static class RepairBenchmark
{
    private const int PacketBytes = 64, TimedUsers = 1_000_000, TimedErrors = 10, Rounds = 9, Users = 100_000, Frames = 10;
    private const double Load = 1.65;

    private static readonly int[] ErrorCounts = [0, 1, 10, 100, 400, 1000];
    private static readonly JsonSerializerOptions Format = new(JsonSerializerDefaults.Web) { WriteIndented = true };

    public static void Run(TextWriter output)
    {
        using FrameDecoder plain = new(), repairing = new(new DecoderOptions { Repair = true });
        var report = new
        {
            Kernel = plain.Kernel.Name,
            PacketBytes,
            Load,
            Speed = Time(plain, repairing),
            Damage = new { Users, Frames, Points = ErrorCounts.Select(errors => Count(plain, repairing, errors)).ToArray() },
        };
        output.WriteLine(JsonSerializer.Serialize(report, Format));
    }

    private static object Time(FrameDecoder plain, FrameDecoder repairing)
    {
        FrameGenerator generator = Generator(TimedUsers);
        using Frame sound = Damaged(generator, 0, errors: 0), damaged = Damaged(generator, 0, TimedErrors);
        (FrameDecoder Decoder, Frame Frame)[] runs = [(plain, damaged), (repairing, damaged), (repairing, sound)];

        // The runs take turns, so that a slow spell of the machine meets them all. The first round sizes the buffers.
        double[][] rounds = [.. Enumerable.Range(0, Rounds + 1).Select(_ => runs.Select(Seconds).ToArray())];
        double Median(int run) => rounds.Skip(1).Select(round => round[run]).Order().ElementAt(Rounds / 2);
        return new
        {
            Users = TimedUsers,
            WrongEquations = TimedErrors,
            DecodeSeconds = Median(0),
            RepairSeconds = Median(1),
            Ratio = Median(1) / Median(0),
            SoundFrameRatio = Median(2) / Median(0),
        };
    }

    private static double Seconds((FrameDecoder Decoder, Frame Frame) run)
    {
        long start = Stopwatch.GetTimestamp();
        run.Decoder.Decode(run.Frame);
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    /// <summary>Means for a frame, but for the number of frames whose repair failed.</summary>
    private static object Count(FrameDecoder plain, FrameDecoder repairing, int errors)
    {
        FrameGenerator generator = Generator(Users);
        var frames = Enumerable.Range(0, Frames).Select(index =>
        {
            using Frame frame = Damaged(generator, index, errors);
            DecodeResult without = plain.Decode(frame), with = repairing.Decode(frame);
            List<int> wrong = WrongUsers(with, generator, index);
            return (Without: without, WrongWithout: WrongUsers(without, generator, index).Count, With: with,
                WrongWith: (All: wrong.Count, Confirmed: wrong.Count(with.IsConfirmed)), Suspects: with.Suspects.Length);
        }).ToArray();
        return new
        {
            WrongEquations = errors,
            Plain = new
            {
                Wrong = frames.Average(frame => frame.WrongWithout),
                Lost = frames.Average(frame => Users - frame.Without.RecoveredCount),
            },
            Repaired = new
            {
                Wrong = frames.Average(frame => frame.WrongWith.All),
                WrongAndConfirmed = frames.Average(frame => frame.WrongWith.Confirmed),
                Lost = frames.Average(frame => Users - frame.With.RecoveredCount),
                Unconfirmed = frames.Average(frame => frame.With.RecoveredCount - frame.With.ConfirmedCount),
                Suspects = frames.Average(frame => frame.Suspects),
                FailedFrames = frames.Count(frame => !frame.With.EquationsAgree),
            },
        };
    }

    private static List<int> WrongUsers(DecodeResult result, FrameGenerator generator, int index)
    {
        byte[] sent = new byte[PacketBytes];
        List<int> wrong = [];
        foreach (int user in Enumerable.Range(0, result.UserCount).Where(result.IsRecovered))
        {
            generator.GetPacket(index, user, sent);
            if (!result.GetPacket(user).SequenceEqual(sent))
                wrong.Add(user);
        }

        return wrong;
    }

    private static FrameGenerator Generator(int users) => new(Traffic.FromUsers(
        PhysicalLayer.Parse("pnc:10", GaloisField.Binary),
        DegreeDistribution.Parse("0.2362x^2+0.7417x^3+0.0221x^10"), users, Load));

    /// <summary>A frame in which some payloads are noise.</summary>
    private static Frame Damaged(FrameGenerator generator, int index, int errors)
    {
        SlotBatch slots = generator.GenerateSlots(index, out int users);
        int equations = slots.EquationOffsets[^1] - slots.EquationOffsets[0];
        Span2D<byte> payloads = new byte[equations, PacketBytes];
        generator.GetPayloads(index, slots, payloads);

        var random = new Random(index);
        for (HashSet<int> wrong = []; wrong.Count < errors;)
        {
            int row = random.Next(equations);
            if (wrong.Add(row))
                random.NextBytes(payloads.GetRowSpan(row));
        }

        var frame = new Frame(GaloisField.Binary, PacketBytes, users);
        frame.AddSlots(slots with { Payloads = payloads });
        return frame;
    }
}
