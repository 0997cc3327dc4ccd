namespace Ncsa.Cli.Benchmarking;

/// <summary>A receiver under test. Its first pass over the frames is verified in full, and so is its last frame of all.</summary>
internal interface IFrameReceiver : IDisposable
{
    BenchResult Result { get; }

    /// <summary>Times each frame once.</summary>
    void RunAll();

    bool IsLastFrameRight();
}

/// <summary>Times receivers and the <see cref="Floors"/> in turns, so that all meet the machine at the same speed.</summary>
internal static class FrameBenchmark
{
    private const int LeastRounds = 7;

    public static BenchResult[] Run(WorkloadFrames frames, IEnumerable<(Intake Intake, int Threads)> ways, BenchSettings settings)
    {
        IFrameReceiver[] receivers =
        [
            .. ways.Select(IFrameReceiver (way) => way.Intake.IsAnonymous
                ? new AnonymousFrames(frames.Workload, settings)
                : new ToldFrames(frames, way.Intake, way.Threads, settings)),
        ];
        try
        {
            using var floors = new Floors((int)frames.Workload.Users, frames.Workload.PacketBytes);
            BenchResult[] results = Array.ConvertAll(receivers, receiver => receiver.Result);
            var timings = results.SelectMany(each => new[] { each.Receptions, each.Decodes }).OfType<Timings>();
            long allocated = Rounds.Run(Round, settings.Seconds * receivers.Length, LeastRounds, [.. floors.Times, .. timings]);
            foreach (IFrameReceiver receiver in receivers)
            {
                (receiver.Result.FloorSeconds, receiver.Result.AllocatedBytes) = (floors.Seconds(), allocated);
                receiver.Result.Verified &= receiver.IsLastFrameRight();
            }

            return results;

            void Round()
            {
                foreach (IFrameReceiver receiver in receivers)
                    receiver.RunAll();
                floors.Time(frames.Frames.Length);
            }
        }
        finally
        {
            Array.ForEach(receivers, receiver => receiver.Dispose());
        }
    }
}
