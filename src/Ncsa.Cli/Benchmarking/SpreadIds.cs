namespace Ncsa.Cli.Benchmarking;

/// <summary>Ids that use all 64 bits and have no order that a decoder could gain from.</summary>
internal static class SpreadIds
{
    // An odd multiplier, and its inverse.
    private const ulong Spread = 0xBF58476D1CE4E5B9, Gather = 0x96DE1B173F119089;

    public static ulong IdOf(long user) => Fold((ulong)user * Spread);

    public static long UserOf(ulong id) => (long)(Fold(id) * Gather);

    // Its own inverse. Without it the ids would step evenly, and never collide under a multiplicative hash.
    private static ulong Fold(ulong x) => x ^ (x >> 32);
}
