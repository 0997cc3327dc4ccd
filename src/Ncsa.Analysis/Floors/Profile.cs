namespace Ncsa.Analysis;

/// <summary>
/// How many users have 1, 2, … copies, or how many slots have 1, 2, … users: a partition of a small number, packed so that adding
/// two of them gives their union.
/// </summary>
internal readonly record struct Profile(ulong Bits)
{
    /// <summary>The largest part. There may be up to 31 of each.</summary>
    public const int LargestPart = 10;

    private const int BitsPerPart = 5;

    /// <summary>The parts, each as often as it occurs.</summary>
    public IEnumerable<int> Parts
    {
        get
        {
            Profile self = this;
            return Enumerable.Range(1, LargestPart).SelectMany(part => Enumerable.Repeat(part, self[part]));
        }
    }

    /// <summary>How often a part occurs.</summary>
    public int this[int part] => (int)(Bits >> Shift(part)) & ((1 << BitsPerPart) - 1);

    public static Profile operator +(Profile a, Profile b) => new(a.Bits + b.Bits);

    /// <summary>With so many more of a part, or fewer.</summary>
    public Profile Add(int part, int count) => new(Bits + (ulong)((long)count << Shift(part)));

    // A ulong's own hash folds its halves, which makes most profiles collide.
    public override int GetHashCode() => (int)(Bits * 0x9E3779B97F4A7C15 >> 32);

    private static int Shift(int part) => BitsPerPart * (part - 1);
}
