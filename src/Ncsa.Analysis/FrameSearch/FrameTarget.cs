namespace Ncsa.Analysis;

/// <summary>What a <see cref="FrameOptimizer"/> is to design for, and how hard it may try.</summary>
public sealed record FrameTarget
{
    /// <summary>The largest <see cref="Slots"/>. Larger frames are a job for <see cref="DegreeOptimizer"/>.</summary>
    internal static int SlotLimit => 10_000;

    /// <summary>n: the slots in a frame, up to 10,000.</summary>
    public required int Slots { get; init; }

    /// <summary>The largest share of users that may be lost, above 0 and at most 0.5.</summary>
    public required double LossRate { get; init; }

    /// <summary>The most copies that a user may send. The default is 30.</summary>
    public int MaxDegree { get; init; } = 30;

    /// <summary>The most copies that users may send on average, 1 or more. By default there is no limit.</summary>
    public double? MeanDegree { get; init; }

    /// <summary>The seed of every frame that is simulated. The default is 1.</summary>
    public ulong Seed { get; init; } = 1;

    /// <summary>Scales the number of frames. The default, 1, takes about a minute on two cores.</summary>
    public double Effort { get; init; } = 1;

    /// <summary>A cap on the time. A design that it cuts short depends on the machine's speed, and says so.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>How many threads to use. Results do not depend on it. The default is 1.</summary>
    public int Threads { get; init; } = 1;
}
