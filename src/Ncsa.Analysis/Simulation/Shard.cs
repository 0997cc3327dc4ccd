namespace Ncsa.Analysis;

/// <summary>One of several machines' shares of a simulation: the frames whose index leaves this remainder.</summary>
public sealed record Shard
{
    /// <summary>Names shard <paramref name="index"/> of <paramref name="count"/>, counting from 0.</summary>
    public Shard(int index, int count)
    {
        if (count < 1 || count > MaxCount || index < 0 || index >= count)
            throw new ArgumentException($"There is no shard {index}/{count}: I/N needs 0 <= I < N <= {MaxCount}.");
        (Index, Count) = (index, count);
    }

    /// <summary>The only shard of a simulation that is not split.</summary>
    public static Shard Whole { get; } = new(0, 1);

    /// <summary>Which shard this is, from 0.</summary>
    public int Index { get; }

    /// <summary>How many shards there are.</summary>
    public int Count { get; }

    private static int MaxCount => 1_000_000;

    /// <summary>The shard as I/N.</summary>
    public override string ToString() => $"{Index}/{Count}";

    /// <summary>How many of the frames below <paramref name="frames"/> are this shard's.</summary>
    internal long ShareOf(long frames) => (frames - Index + Count - 1) / Count;

    /// <summary>The index of the frame that this shard runs after <paramref name="earlier"/> others.</summary>
    internal long FrameAt(long earlier) => earlier * Count + Index;
}
