using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Ncsa.Model;

/// <summary>
/// The xoshiro256++ generator. It is ours, and not <see cref="Random"/>, because a seed must give the same frame on every
/// runtime. Changing what it returns, or the order in which callers draw, changes every frame and every saved result.
/// </summary>
internal struct RandomStream
{
    /// <summary>The streams of a frame or a run, beside those of its users' packets, which are numbered like the users.</summary>
    public const long Structure = -1, Arrivals = -2, Copies = -3, Matrices = -4, Erasures = -5, Gains = -6;

    private const ulong GoldenGamma = 0x9E3779B97F4A7C15;

    private ulong _s0, _s1, _s2, _s3;

    /// <summary>Starts the stream that three keys name. Different keys always give different states.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public RandomStream(ulong seed, long frame, long stream)
    {
        // Each line is a bijection of one word given the others. The second round lets every key reach every word.
        _s0 = Mix(seed);
        _s1 = Mix(_s0 + (ulong)frame);
        _s2 = Mix(_s1 + (ulong)stream);
        _s3 = Mix(_s2);
        _s0 = Mix(_s0 + _s3);
        _s1 = Mix(_s1 + _s0);
    }

    /// <summary>64 uniform bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Next()
    {
        ulong result = BitOperations.RotateLeft(_s0 + _s3, 23) + _s0;
        ulong shifted = _s1 << 17;
        _s2 ^= _s0;
        _s3 ^= _s1;
        _s1 ^= _s2;
        _s0 ^= _s3;
        _s2 ^= shifted;
        _s3 = BitOperations.RotateLeft(_s3, 45);
        return result;
    }

    /// <summary>A number below <paramref name="bound"/> ≤ 2^32. No probability is off by more than 2^-64.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Below(ulong bound) =>
        (uint)(Bmi2.X64.IsSupported ? Bmi2.X64.MultiplyNoFlags(Next(), bound) : Math.BigMul(Next(), bound, out _));

    /// <summary>A number from 0 up to 1, without 1.</summary>
    public double Uniform() => (Next() >> 11) * (1.0 / (1L << 53));

    /// <summary>One of the items, uniformly.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ushort Pick(ushort[] items) => items[Below((uint)items.Length)];

    // One step of SplitMix64.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Mix(ulong x)
    {
        x += GoldenGamma;
        x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
        x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
        return x ^ (x >> 31);
    }
}
