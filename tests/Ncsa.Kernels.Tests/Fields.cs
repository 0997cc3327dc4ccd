namespace Ncsa.Kernels.Tests;

/// <summary>The fields that tests run over, as an order and a polynomial.</summary>
public static class Fields
{
    /// <summary>Every supported power of two, primes on both sides of 16 and 128, and some other polynomials.</summary>
    public static TheoryData<long, long> All { get; } = new()
    {
        { 2, 0 }, { 4, 0 }, { 8, 0 }, { 16, 0 }, { 32, 0 }, { 64, 0 }, { 128, 0 }, { 256, 0 }, { 1L << 16, 0 }, { 1L << 32, 0 },
        { 3, 0 }, { 17, 0 }, { 127, 0 }, { 131, 0 }, { 251, 0 },
        { 16, 0x1F }, { 256, 0x11B }, { 1L << 16, 0x1FFED }, { 1L << 32, 0x1_FFFF_FFF5 },
    };

    /// <summary>One field for each multiplier.</summary>
    public static TheoryData<long> OfEachKind { get; } = [2, 251, 256, 1L << 16, 1L << 32];
}
